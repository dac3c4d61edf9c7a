"""Heavy tails under right truncation."""

"""The extreme-value law for thousands of series at once."""

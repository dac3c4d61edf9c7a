"""The peaks of a record's clusters, with levels in years."""

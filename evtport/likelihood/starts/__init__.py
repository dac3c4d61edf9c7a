"""What each family brings to the search: its unit, its starts and its boundary."""

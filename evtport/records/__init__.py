"""Values in time: the calendar, years observed, blocks, clusters and yearly rates."""

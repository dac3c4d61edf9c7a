"""Which model suits the data and the question, and its answers in years."""

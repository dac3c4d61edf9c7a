"""The blocks of a series, and of a grid's axis of time."""

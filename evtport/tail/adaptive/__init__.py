"""One fit for any tail: a generalised Pareto law whose shape may change with depth."""

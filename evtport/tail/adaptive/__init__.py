"""One fit for any tail: a generalised Pareto law whose shape may change along the tail."""

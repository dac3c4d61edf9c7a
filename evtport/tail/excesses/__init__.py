"""The generalised Pareto law of the excesses, its test and its threshold."""

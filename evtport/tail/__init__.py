"""Samples, estimators of the tail index, the choice of k, intervals and the bootstrap."""

"""Hill's estimator and its relatives, the choice of k, and Hall's model."""

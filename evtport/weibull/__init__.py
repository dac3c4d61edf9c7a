"""Light tails of Weibull type."""

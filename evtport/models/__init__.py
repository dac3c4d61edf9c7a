"""Models beside the tail index: maxima, goodness of fit, light tails, truncation and risk."""

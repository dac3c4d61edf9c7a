"""Block maxima: the extreme-value law, and autoregression."""

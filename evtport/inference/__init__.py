"""What every fit shares: its interface, fitted laws, intervals and resampling."""

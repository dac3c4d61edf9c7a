"""The algorithms behind `RRandom`."""

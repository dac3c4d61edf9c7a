"""Methods for the values above a threshold."""

"""The adaptive fit of a tail that is known to be heavy."""

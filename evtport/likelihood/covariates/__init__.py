"""From a user's formulas and columns to the design of a regression."""

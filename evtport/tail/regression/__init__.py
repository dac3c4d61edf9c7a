"""Tails by the shared likelihood: with formulas, fixed parameters or bounds."""

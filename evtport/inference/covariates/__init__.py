"""Fits whose parameters follow covariates, and the ordinary fits that they give at a place."""

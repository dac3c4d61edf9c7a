"""Families of laws, their likelihood on any sample, one maximiser and one profile."""

"""Columns to a sample or a record: value, flag, entry, date and group."""

"""Cells to columns: layout, numbers, dates and totals."""

"""Bytes to cells: text, workbooks, R's files and archives."""

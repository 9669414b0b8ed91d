"""Spreadsheets: bytes to sheets, a header to columns, and rows to modules."""

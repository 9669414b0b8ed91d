"""Precise arithmetic that several models share."""

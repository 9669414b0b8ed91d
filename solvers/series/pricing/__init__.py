"""Quicker ways to the prices, for a single limit and for many."""

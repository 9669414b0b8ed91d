"""Ways to the next prices: for a single limit, for several, and for many."""

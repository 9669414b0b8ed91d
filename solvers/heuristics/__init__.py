"""Rules that find a design and prove nothing."""

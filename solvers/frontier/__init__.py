"""The designs that no other beats in both reliability and resources."""

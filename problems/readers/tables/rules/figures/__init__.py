"""Rules on the modules' figures, once it is known which columns and rows give them."""

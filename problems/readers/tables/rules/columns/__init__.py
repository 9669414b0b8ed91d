"""Rules on what each column means, from its title, its cells, and what the user has said of it."""

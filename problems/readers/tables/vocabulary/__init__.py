"""What words mean: in titles, units, cells and labels. The words are in vocabulary.toml."""

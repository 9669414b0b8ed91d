"""Our exact search of modules in series."""

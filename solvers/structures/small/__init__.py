"""Our exact search of a small network: branch and bound, a module at a time."""

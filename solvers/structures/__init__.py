"""Our exact search of a block diagram."""

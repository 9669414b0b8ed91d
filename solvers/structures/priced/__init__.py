"""Our exact search of a large block diagram: price the budgets, and list what is near the bound."""

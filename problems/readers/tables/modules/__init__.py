"""From the rows that are modules to the modules' fields."""

"""Rules on which rows are modules, and which are parents, headings, totals or remarks."""

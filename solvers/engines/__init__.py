"""General integer solvers, CP-SAT and MILP, made trustworthy at high reliability."""

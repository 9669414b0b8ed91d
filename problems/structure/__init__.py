"""Block diagrams: how the system's being up follows from its modules'."""

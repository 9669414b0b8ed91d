"""Models that stand around any pool: a fleet, periodic tests, an uncertain rate."""

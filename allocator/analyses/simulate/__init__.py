"""A Monte Carlo check of the models. It reads the fields as typed, and shares no formula."""

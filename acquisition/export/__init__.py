"""A run's cycles, loops and events as CSV or xlsx."""

"""Service loads: block tables and histories, read as the cycles of one pass."""

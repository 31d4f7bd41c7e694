"""Life curves fitted to the results of tests."""

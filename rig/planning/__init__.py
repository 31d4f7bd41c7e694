"""A test file, and the checked plan that is made of it."""

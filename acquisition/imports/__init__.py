"""Other machines' exports, turned into runs."""

"""Material files: static properties and the constants of life curves."""

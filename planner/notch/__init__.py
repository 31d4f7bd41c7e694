"""Stress and strain at the root of a notch in a plate, and the life that follows."""

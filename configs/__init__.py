"""Shipped materials, frame profiles and examples."""

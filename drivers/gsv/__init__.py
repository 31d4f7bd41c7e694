"""The ME GSV-8 bridge amplifier, and its pairing with a controller."""

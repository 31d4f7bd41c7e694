"""Instron controllers with the C/Q command set."""

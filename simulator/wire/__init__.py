"""Emulators: the simulated frame behind the bytes of a real controller."""

from simulator.wire.emulators import serve

__all__ = ["serve"]

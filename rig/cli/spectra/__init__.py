"""Commands that work on a spectrum alone: count, life and equivalent."""

from rig.cli.spectra.counting import count
from rig.cli.spectra.equivalents import equivalent
from rig.cli.spectra.lives import life

__all__ = ["count", "equivalent", "life"]

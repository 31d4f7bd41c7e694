"""An Instron controller with the C/Q command set, and the GPIB adapter in front of it."""

from simulator.wire.instron.console import InstronConsole as InstronConsole

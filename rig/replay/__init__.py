"""Playing a logged test again: through the detectors, and on the simulator."""

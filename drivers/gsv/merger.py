"""What the two ways of merging an amplifier's forces with a controller's readings share."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from acquisition.arrays import Floats
from drivers.frame import LinkError, Order, Reading
from drivers.gsv.settings import GsvSettings


class Merger(ABC):
    def __init__(self, settings: GsvSettings, full_scale: float) -> None:
        self._settings, self._full_scale = settings, full_scale
        self._rate = settings.sample_rate
        self._count = 0  # of the amplifier's samples, lost ones included
        self._lost = 0  # since the last that was handed over

    @abstractmethod
    def merge(self, readings: list[Reading], forces: Floats) -> list[Reading]:
        """`forces` go on from the last, to a moment just after the last of `readings`.

        If the two disagree, it raises a LinkError and has taken none of the readings.
        """

    @abstractmethod
    def skip(self, count: int, lost: bool) -> None:
        """Pass over samples of the amplifier's, which are lost or else not wanted."""

    @abstractmethod
    def alone(self, readings: list[Reading]) -> list[Reading]:
        """What can be handed over without the amplifier, to see the frame to a stop."""

    @abstractmethod
    def expect(self, order: Order | None) -> None:
        """Take note of an order, or with None of a new arming."""

    def _allowed(self, force: float) -> float:
        settings = self._settings
        return settings.tolerance * abs(force) + settings.zero_tolerance * self._full_scale

    def _comparable(self, forces: Floats) -> bool:
        """Saturation and NaN are left for the host's guard, which has better names for them."""
        return bool(len(forces) and (np.abs(forces) < self._full_scale).all())


class Disagreement(LinkError):
    """One of the two forces is wrong."""


def disagreement(amplifier: str, controller: str) -> Disagreement:
    return Disagreement(
        f"the amplifier and the controller disagree: the amplifier reads {amplifier} where the "
        f"controller {controller}; check the amplifier's channel, scale, sign and zero"
    )


def kilonewtons(force: float) -> str:
    return f"{force / 1e3:.4g} kN"


def unbroken_runs(present: NDArray[np.bool_]) -> list[slice]:
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False))
    return [slice(int(start), int(end)) for start, end in edges.reshape(-1, 2)]

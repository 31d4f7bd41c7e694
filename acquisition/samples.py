"""A block of samples: the unit in which measurements flow from a frame to the log."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from acquisition.arrays import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Samples:
    """Consecutive samples with none missing. A channel that was not measured is NaN."""

    data: Floats

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        force: ArrayLike,
        position: ArrayLike = np.nan,
        command: ArrayLike = np.nan,
        step: ArrayLike = np.nan,
    ) -> Self:
        data = np.empty((5, np.size(time)))
        data[0], data[1], data[2], data[3], data[4] = time, force, position, command, step
        return cls(data)

    @classmethod
    def join(cls, blocks: Iterable["Samples"]) -> Self:
        return cls(np.concatenate([NO_SAMPLES.data, *(block.data for block in blocks)], axis=1))

    @property
    def time(self) -> Floats:
        """In s, on the frame's clock."""
        return self._channel(0)

    @property
    def force(self) -> Floats:
        """In N, tension positive."""
        return self._channel(1)

    @property
    def position(self) -> Floats:
        """Of the actuator, in mm, positive where it pulls."""
        return self._channel(2)

    @property
    def command(self) -> Floats:
        """The set point that the frame was following, in N."""
        return self._channel(3)

    @property
    def step(self) -> Floats:
        """How many streamed set points the frame had applied, this sample's included."""
        return self._channel(4)

    def _channel(self, row: int) -> Floats:
        return self.data[row, :]

    def copy(self) -> "Samples":
        return Samples(self.data.copy())

    def __len__(self) -> int:
        return int(self.data.shape[1])

    def __getitem__(self, part: slice) -> "Samples":
        return Samples(self.data[:, part])


NO_SAMPLES = Samples(np.empty((5, 0)))

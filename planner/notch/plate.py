"""A flat plate with one central notch, loaded along its length."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from acquisition.errors import InputError
from planner.materials.material import Material

Shape = Literal["circle", "ellipse", "slot"]
Fineness = Literal["coarse", "normal", "fine"]


@dataclass(frozen=True)
class Plate:
    """In mm. The notch's full size is `across` the load by `along` it; a slot has round ends."""

    width: float
    thickness: float
    length: float
    shape: Shape
    across: float
    along: float

    def __post_init__(self) -> None:
        if self.shape not in get_args(Shape):
            raise InputError(f"a notch is a circle, an ellipse or a slot, not {self.shape!r}")
        for name in ("width", "thickness", "length", "across", "along"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"a notched plate's {name} must be above zero")
        if self.across >= self.width or self.along >= self.length:
            raise InputError(
                f"a notch of {self.across:g} × {self.along:g} mm does not fit in a plate of "
                f"{self.width:g} × {self.length:g} mm"
            )
        if self.shape == "circle" and not math.isclose(self.across, self.along):
            raise InputError("a circle measures the same across and along the load")
        if self.shape == "slot" and self.along > self.across:
            raise InputError("a slot lies across the load, so along must not exceed across")

    @property
    def root_radius(self) -> float:
        """The radius of curvature where the notch meets the net section."""
        return self.along / 2 if self.shape == "slot" else self.along**2 / (2 * self.across)

    @property
    def net_fraction(self) -> float:
        """The net section's area over the gross."""
        return 1 - self.across / self.width

    def refuse_collapse(self, gross: float, material: Material) -> None:
        """Every analysis needs elastic material around the notch. `gross` is a magnitude."""
        net, strength = gross / self.net_fraction, material.require("yield_strength")
        if net > strength * (1 + 1e-6):  # a load set at yield may come back a rounding above it
            raise InputError(
                f"a gross stress of {gross:.4g} MPa is {net:.4g} MPa net, above the yield strength "
                f"of {strength:.4g} MPa: the whole net section would collapse"
            )

"""The loading that a command is given: its options, its stresses and its description."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from acquisition.errors import InputError
from rig.cli.options import argument, option, quantity

if TYPE_CHECKING:
    from planner.materials.material import Material
    from planner.spectra.spectrum import Spectrum

Loading = Annotated[Path, argument("LOADING", "A block table or a history.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The worksheet, or the TDMS group.")]
Gaps = Annotated[
    str, option("--gaps", "error|split", "Stop at a missing sample, or count the stretches apart.")
]


def area_option(text: str | None) -> float | None:
    area = quantity("--area", text, "area")
    if area is not None and area <= 0:
        raise InputError(f"--area: must be above zero, not {text!r}")
    return area


def stress_option(name: str, text: str, area: float | None) -> float:
    from planner.spectra.load_units import Load

    try:
        return Load.parse(text).stress(area)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def in_stress(spectrum: "Spectrum", path: Path, area: float | None) -> "Spectrum":
    if spectrum.quantity == "force" and area is None:
        raise InputError(f"{path}: the loads are forces, so give the cross-section with --area")
    return spectrum.in_stress(area)


def describe(spectrum: "Spectrum") -> str:
    if not spectrum.cycles:
        return "a history with no cycles"
    blocks = len(spectrum.counts)
    kind = "history" if spectrum.source == "history" else f"{blocks:,} block{'s' * (blocks > 1)}"
    extremes = f"{spectrum.minimum.min():.5g} to {spectrum.maximum.max():.5g} MPa"
    return f"{kind}, {spectrum.cycles:,.10g} cycles a pass, {extremes}"


def loading_warnings(spectrum: "Spectrum", material: "Material") -> list[str]:
    from planner.life import strength_warnings

    return [*spectrum.warnings, *strength_warnings(spectrum.peak, material)]

"""How much of a spectrum a warning concerns, in words."""

from acquisition.arrays import Floats
from planner.spectra.spectrum import Spectrum


def percent(share: float) -> str:
    return "under 0.1 %" if share < 0.001 else f"{100 * share:.1f} %"


def harmless_cycles(spectrum: Spectrum, damage: Floats, cause: str) -> list[str]:
    harmless = spectrum.counts[damage == 0].sum()
    warning = f"{harmless:,.10g} of {spectrum.cycles:,.10g} cycles do no damage: {cause}"
    return [warning] if harmless > 0 else []

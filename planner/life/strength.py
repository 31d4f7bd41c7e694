"""A stress-life curve holds only while the specimen stays elastic."""

from planner.materials.material import Material, Property

_STRENGTHS: dict[Property, str] = {
    "ultimate_strength": "the specimen would not survive it once",
    "yield_strength": "a stress-life curve is doubtful there",
}


def strength_warnings(peak: float, material: Material, subject: str = "the loading") -> list[str]:
    """Name the greatest strength, if any, that a stress of magnitude `peak` MPa exceeds."""
    for name, consequence in _STRENGTHS.items():
        strength = getattr(material, name)
        if strength is not None and peak > strength:
            caveat = ", unverified" if name in material.unverified else ""
            return [
                f"{subject} reaches {peak:.4g} MPa, above the {name.replace('_', ' ')} of "
                f"{material.name} ({strength:.4g} MPa{caveat}); {consequence}"
            ]
    return []

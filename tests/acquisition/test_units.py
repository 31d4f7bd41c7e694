import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import InputError
from acquisition.units import kind_of, parse_quantity

POUND_FORCE = 0.45359237 * 9.80665  # N, by definition
KSI = 1000 * POUND_FORCE / 25.4**2  # MPa


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("33 ksi", "stress", 33 * KSI),
        ("33KSI", "stress", 33 * KSI),
        ("−120 mpa", "stress", -120),
        ("71.7 GPa", "stress", 71_700),
        ("200 N/mm²", "stress", 200),
        ("2 kips", "force", 2000 * POUND_FORCE),
        ("10 lb", "force", 10 * POUND_FORCE),
        ("50 tf", "force", 490_332.5),
        ("1 MN", "force", 1e6),
        ("1_000 N", "force", 1000),
        ("12,5\u00a0mm", "length", 12.5),
        (".5 in", "length", 12.7),
        ("37.5 mm2", "area", 37.5),
        ("1 in**2", "area", 645.16),
        ("2 min", "time", 120),
        (" 1e1 hz ", "frequency", 10),
        ("400 kN/mm", "stiffness", 4e5),
        ("60 l/min", "flow", 1e6),
        ("5 %", "share", 0.05),
    ],
)
def test_a_quantity_comes_out_in_the_internal_unit(text, kind, value):
    assert parse_quantity(text, kind) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (33, "stress", "has no unit"),
        ("33", "stress", "has no unit"),
        ("ksi", "stress", "not a number"),
        ("nan MPa", "stress", "not a number"),
        ("33 kN", "stress", "not a unit of stress"),
        ("33 bananas", "stress", "not a unit of stress"),
        ("1,250 N", "force", "decimals or thousands"),
        ("1e999 N", "force", "too large"),
        ("600 rpm", "frequency", "not a unit of frequency"),
    ],
)
def test_a_doubtful_quantity_is_refused(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, kind)


def test_a_unit_tells_its_kind():
    assert [kind_of(unit) for unit in ("psi", "kgf", "V", "")] == ["stress", "force", None, None]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_is_read_back_exactly(value):
    assert parse_quantity(f"{value!r} MPa", "stress") == value

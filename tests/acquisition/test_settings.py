from typing import Annotated

import pytest

from acquisition.errors import InputError
from acquisition.settings import (
    LARGEST_FILE,
    POSITIVE,
    Force,
    Length,
    Settings,
    locate,
    read_settings,
)


class Grip(Settings):
    force: Force


class Coupon(Settings):
    label: str = ""
    width: Annotated[Length, POSITIVE]
    grips: tuple[Grip, ...] = ()


COUPON = 'label = "Prüfling"\nwidth = "0.5 in"\n[[grips]]\nforce = "2 kN"\n'


@pytest.fixture
def read(tmp_path):
    def saved_and_read(text, encoding="utf-8"):
        (tmp_path / "coupon.toml").write_bytes(text.encode(encoding))
        return read_settings(Coupon, tmp_path / "coupon.toml")

    return saved_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_from_any_editor(read, encoding, ending):
    coupon = read(COUPON.replace("\n", ending), encoding)
    assert coupon.label == "Prüfling"
    assert (coupon.width, coupon.grips[0].force) == pytest.approx((12.7, 2000))


def test_a_stored_copy_loads_again(read):
    coupon = read(COUPON)
    assert Coupon.from_table(coupon.stored(), "a run") == coupon


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('widht = "3 mm"', "unknown key 'widht'; did you mean 'width'"),
        ("colour = 1", "unknown key 'colour'; use label, width, grips"),
        ("", "width: this is required"),
        ("width = 3", "width: 3 has no unit"),
        ('width = "-3 mm"', "width: .*greater than 0"),
        (COUPON + '[[grips]]\nforce = "2 mm"', r"grips\.2\.force: 'mm' is not a unit of force"),
        ("width = 3 mm", "not valid TOML.*line 1"),
        pytest.param("#" * (LARGEST_FILE + 1), "a settings file may be at most", id="huge"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(read, text, cause):
    with pytest.raises(InputError, match=rf"coupon\.toml: {cause}"):
        read(text)


def test_a_code_page_is_not_guessed(read):
    with pytest.raises(InputError, match="line 1 is not UTF-8"):
        read(COUPON, "cp1252")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.toml: cannot be read"):
        read_settings(Coupon, tmp_path / "gone.toml")


def test_a_name_is_a_shipped_file_or_a_relative_path(tmp_path):
    (tmp_path / "own.toml").touch()
    assert locate("AL7075-T6", "materials").name == "al7075-t6.toml"
    assert locate("own.toml", "materials", tmp_path) == tmp_path / "own.toml"
    with pytest.raises(InputError, match=r"neither a file nor .*al7075-t6"):
        locate("al7075", "materials", tmp_path)

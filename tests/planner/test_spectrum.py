import numpy as np
import pytest

from acquisition.errors import InputError
from planner.spectra.spectrum import Spectrum, read_loading

BLOCKS = "mean [MPa],amplitude [MPa],cycles\n"


@pytest.fixture
def read(tmp_path):
    def saved_and_read(text, **options):
        (tmp_path / "loads.csv").write_text(text, encoding="utf-8")
        return read_loading(tmp_path / "loads.csv", **options)

    return saved_and_read


def blocks(spectrum):
    return np.column_stack([spectrum.maximum, spectrum.minimum, spectrum.counts]).round(9).tolist()


@pytest.mark.parametrize(
    "text",
    [
        BLOCKS + "110,90,300\n0,150,20\n",
        BLOCKS + "110,90,300\n500,500,0\n0,150,20\n",
        "Smax (MPa),Smin (MPa),n\n200,20,300\n150,-150,20\n",
        "Max stress [MPa];R;Number of cycles\n200;0,1;300\n150;-1;20\n",
        "n (cycles),σa [MPa],σm [GPa]\n300,90,0.11\n20,150,0\n",
        "block,mean_MPa,range_MPa,count\ntaxi,110,180,300\ngust,0,300,20\n",
        "max,amplitude,cycles\nMPa,MPa,-\n200,90,300\n150,150,20\n",
        "max [MPa],range [MPa],cycles\n200,180,300\n150,300,20\n",
        "amplitude [MPa],stress ratio,cycles\n90,0.1,300\n150,-1,20\n",
        "range [MPa],R,cycles\n180,0.1,300\n300,-1,20\n",
        "Oberspannung [N/mm²];Unterspannung [N/mm²];Lastspiele\n200;20;300\n150;-150;20\n",
    ],
)
def test_every_way_to_write_the_blocks_gives_the_same_spectrum(read, text):
    spectrum = read(text)
    assert blocks(spectrum) == [[200, 20, 300], [150, -150, 20]]
    assert (spectrum.quantity, spectrum.source, spectrum.cycles) == ("stress", "blocks", 320)


def test_forces_become_stresses_through_the_area(read):
    forces = read("Fmax [kN],Fmin [kN],cycles\n7.5,-15,10\n")
    assert (forces.quantity, forces.peak) == ("force", 15_000)
    assert blocks(forces.in_stress(37.5)) == [[200, -400, 10]]
    for area in (None, 0):
        with pytest.raises(InputError, match="area"):
            forces.in_stress(area)


def test_a_history_is_closed_as_if_repeated(read):
    spectrum = read("0\n100\n40\n60\n-20\n", unit="kN")
    assert blocks(spectrum) == [[60_000, 40_000, 1], [100_000, -20_000, 1]]
    assert spectrum.source == "history"


def test_a_negative_scale_swaps_tension_and_compression(read):
    assert blocks(read(BLOCKS + "110,90,3\n", scale=-2)) == [[-40, -400, 3]]


def test_volts_become_a_load_by_a_unit_and_a_scale(read):
    assert blocks(read("bridge [V]\n0\n2\n", unit="MPa", scale=50)) == [[100, 0, 1]]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (BLOCKS + "0,30,5\n0,30,-5\n", {}, "line 3, column 3 .*cycle count is negative"),
        (BLOCKS + "0,-30,5\n", {}, "line 2, column 2 .*amplitude is negative"),
        (BLOCKS + "0,30,0\n", {}, "every block has zero cycles"),
        (BLOCKS + "0,30,5\n", {"unit": "ksi"}, "is in MPa, but the unit given is ksi"),
        (BLOCKS + "0,30,5\n", {"scale": 0}, "scale must be"),
        ("mean,amplitude,cycles\n0,30,5\n", {}, "has no unit"),
        ("mean [kN],amplitude [MPa],cycles\n0,30,5\n", {}, "mix stress and force"),
        ("mean [MPa],amplitude [MPa]\n0,30\n", {}, "a block table needs cycles"),
        ("max [MPa],min [MPa],cycles\n10,30,5\n", {}, "minimum is above the maximum"),
        ("range [MPa],R,cycles\n10,1,5\n", {}, "no finite cycle"),
        ("max [MPa],peak [MPa],R,n\n10,20,0,5\n", {}, "both give the maximum"),
        ("max [MPa],R,cycles [1000]\n10,0,5\n", {}, "must be in cycles"),
        ("block,max [MPa],R,n\na,10,0,5\nb,20,0,5\nSum,30,0,10\n", {}, "line 4: .*totals"),
        ("0,30,300\n4,36,250\n8,35,300\n", {"unit": "ksi"}, "choose the column"),
        ("load [MPa]\n1\n9.9e37\n", {}, "line 3, .*too large a load"),
    ],
)
def test_a_doubtful_loading_is_refused(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize("fields", [(1, 2, 1), (2, 1, -1), (np.nan, 1, 1), ([2, 3], 1, 1)])
def test_an_impossible_spectrum_cannot_be_made(fields):
    with pytest.raises(InputError):
        Spectrum(*fields)

import numpy as np
import pytest

# From a separate search on a grid of 1° by 5° by 5°: the reversals of A2, T3 and C3, then the
# error indices of the axial, torsion and combined tests.
REFERENCE = {
    "normal-strain": (874, 2659, 1584, 0.11, 0.20, 0.34),
    "swt": (858, 22075, 2129, 0.10, 1.29, 0.47),
    "brown-miller": (874, 1389, 1035, 0.11, 0.10, 0.14),
    "kbm": (296, 431, 340, 0.51, 0.63, 0.36),
    "fatemi-socie": (614, 1764, 863, 0.15, 0.02, 0.06),
    "liu-tensile": (858, 22075, 1406, 0.10, 1.29, 0.28),
    "liu-shear": (1247, 1651, 1216, 0.17, 0.03, 0.21),
    "chu": (850, 1740, 1085, 0.10, 0.04, 0.16),
    "glinka-wang-plumtree": (1543, 1570, 1596, 0.26, 0.04, 0.32),
    "glinka": (276, 341, 271, 0.53, 0.71, 0.46),
    "wang-yao": (699, 1011, 846, 0.17, 0.25, 0.06),
}
TESTS = "stress amplitude [MPa],shear stress amplitude [MPa]"


@pytest.fixture
def run(cli, tmp_path):
    def call(text, *options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return cli("multiaxial", tmp_path / "table.csv", "--material", "titanium-cp", *options)

    return call


@pytest.fixture
def lives(run):
    def call(text, *options, name="fatemi-socie"):
        found = run(text, "--json", "--criterion", name, *options).json
        return found["criteria"][name]["reversals"]

    return call


def meets_the_reference(found):
    for name, expected in REFERENCE.items():
        predicted = np.array(found["criteria"][name]["reversals"])
        errors = np.abs(np.log10(predicted / found["measured_reversals"]))
        assert predicted[[1, 7, 13]] == pytest.approx(expected[:3], rel=0.03), name
        indices = [part.mean() for part in np.split(errors, [5, 11])]
        assert indices == pytest.approx(expected[3:], rel=0.03, abs=0.005), name
        assert found["criteria"][name]["mean_log_error"] == pytest.approx(errors.mean())
    assert (found["ranking"][0], len(found["ranking"])) == ("fatemi-socie", 13)


def test_the_titanium_example(cli):
    meets_the_reference(cli("multiaxial", "titanium", "--material", "titanium-cp", "--json").json)


def test_the_real_titanium_table(cli, sample_data):
    table = sample_data / "lives/titanium.csv"
    meets_the_reference(cli("multiaxial", table, "--material", "titanium-cp", "--json").json)


def test_zhao_and_jiangs_table_needs_no_options(cli, sample_data, lives):
    table = sample_data / "lives/zhao_jiang_7075T651_axial_torsion.csv"
    options = ("--material", "titanium-cp", "--criterion", "fatemi-socie", "--json")
    found = cli("multiaxial", table, *options).json
    assert (len(found["cases"]), sum(found["runout"])) == (48, 6)
    spelled = lives(
        f"{TESTS},strain amplitude,shear strain amplitude,mean stress [MPa],phase,frequency ratio\n"
        "0,188.5,0,0.0069,200,0,1\n377.6,241.8,0.0051,0.0087,0,90,1\n352,232,0.0049,0.0086,0,0,2\n"
    )
    rows = [found["cases"].index(name) for name in ("Tu22", "Tu01", "Tu09")]
    assert np.take(found["criteria"]["fatemi-socie"]["reversals"], rows) == pytest.approx(spelled)


def test_the_ranking_is_printed_and_drawn(run, tmp_path):
    text = f"{TESTS},cycles\n500,0,2000\n0,250,> 1e6\n"
    printed = run(text, "--plot", tmp_path / "lives.svg", "--identify-s", 2000)
    assert "Error index" in printed.out
    assert "> 2,000,000" in printed.out
    elastic, plastic = 645 / 112e3 * 2000**-0.033, 0.548 * 2000**-0.646
    shear = 485 / 40e3 * 2000**-0.069 + 0.417 * 2000**-0.523
    s = (shear - 1.4 * elastic - 1.5 * plastic) / (0.6 * elastic + 0.5 * plastic)
    assert printed.out.startswith(f"S = {s:.4f}")
    assert "fatemi-socie" in (tmp_path / "lives.svg").read_text(encoding="utf-8")


def test_tests_histories_and_nodes_agree(lives):
    expected = lives(f"{TESTS},shear strain amplitude,mean stress [MPa]\n0,297,0.0156,100\n")
    for text in (
        "time [s],Sxx [MPa],tau xy [MPa],gamma xy [%]\n0,100,297,1.56\n1,100,-297,-1.56\n",
        "sigma_xx [GPa],sigma_xy [GPa],eps_xy\n0.1,0.297,0.0078\n0.1,-0.297,-0.0078\n",
        "NODE,STEP,SZ,SXZ,EPTOXZ\n7,1,100,297,0.0156\n7,2,100,-297,-0.0156\n",
        "node,S.S22,S.S23,LE.LE23\n7,100,297,0.0156\n7,100,-297,-0.0156\n",
        "node,step,SX,SXY,EPELXY,EPPLXY\n7,1,100,297,0.007,0.0086\n7,2,100,-297,-0.007,-0.0086\n",
    ):
        assert lives(text) == pytest.approx(expected, rel=1e-4), text
    text = "SX,SXY,exy\n0,0,0.1\n100,297,0.0156\n100,-297,-0.0156\n"
    found = lives(text, "--shear-strain", "engineering", "--first-step", 2)
    assert found == pytest.approx(expected, rel=1e-4)


def test_nodes_are_sorted_and_missing_strains_are_elastic(run):
    text = "node,step,SX\n9,2,-500\n3,2,-400\n9,1,500\n3,1,400\n"
    found = run(text, "--json").json
    assert found["cases"] == ["node 3", "node 9"]
    criterion = found["criteria"]["normal-strain"]
    assert criterion["parameter"] == pytest.approx([400 / 112e3, 500 / 112e3])
    assert (criterion["plane"], criterion["mean_log_error"]) == ([[1, 0, 0]] * 2, None)
    assert "node 9" in run(text).out.splitlines()[1]


def test_several_cycles_are_counted_unless_told_otherwise(lives):
    once, thrice = ("SXY\n" + "300\n-300\n" * n for n in (1, 3))
    (life,) = lives(once, name="swt")
    assert lives(thrice, name="swt") == pytest.approx([life / 3], rel=1e-4)
    assert lives(thrice, "--no-count", name="swt") == pytest.approx([life])


def test_life_is_in_cycles_of_the_slower_load(lives):
    text = f"{TESTS},frequency ratio\n0.001,300,1\n0.001,300,2\n0.001,300,1.5\n0.001,300,0.5\n"
    same, *others = lives(text, name="normal-strain")
    assert others == pytest.approx([same / 2, same / 1.5, same], rel=0.01)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a,b\n1,2\n", (), "needs tests"),
        (f"{TESTS},strain amplitude\n0,200,\n400,0,n/a\n", (), "line 3, column 3"),
        (f"{TESTS},phase\n0,200,\n400,200,\n", (), "line 3, column 3"),
        (f"{TESTS}\n-1,2\n", (), "line 2, column 1"),
        (f"{TESTS}\n0,0\n", (), "no amplitude"),
        (f"{TESTS},strain amplitude\n0,200,0.01\n", (), "needs its stress"),
        (f"{TESTS},strain amplitude\n400,0,0.8\n", (), "percent"),
        (f"{TESTS},path\n400,200,diamond\n", (), "does not tell the phase"),
        (f"{TESTS},frequency ratio\n400,200,50\n", (), "whole numbers"),
        (f"{TESTS}\n400,200\n", ("--plot", "x.png"), "no measured lives"),
        (f"{TESTS}\n400,200\n", ("--criterion", "mises"), "no criterion 'mises'"),
        ("node,step,SX\n1,1,5\n1,2,6\n2,1,5\n", (), "node 2 has 1 steps"),
        ("node,step,SX\n1,1,5\n1,1,6\n", (), "line 3: this node has had this step"),
        ("node,SX\n1,5\n2,6\n", (), "at least 2 steps"),
        ("SX\n3e8\n0\n", (), "too large a stress"),
        ("SX,EPPLX\n300,0.01\n0,0\n", (), "need the elastic"),
    ],
)
def test_refusals(run, text, options, cause):
    assert cause in run(text, *options).refusal

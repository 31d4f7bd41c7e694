"""The notch analysis."""

from typing import Annotated

from acquisition.errors import InputError
from rig.cli.options import Json, Plot, TestFile, option
from rig.cli.output import print_facts, print_json, print_table
from rig.wording import figure

_ROOT = ("kt_gross", "kt_net", "peak_stress", "peak_strain", "strain_range")


def notch(
    test: TestFile,
    maximum: Annotated[str, option("--max", "Q", 'The greatest gross stress: "180 MPa".')],
    ratio: Annotated[float, option("--ratio", "R", "Minimum over maximum.")],
    analysis: Annotated[str | None, option("--analysis", "NAME", "fe, neuber or glinka.")] = None,
    mesh: Annotated[str | None, option("--mesh", "NAME", "coarse, normal or fine.")] = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Find the stress and strain at a notch, and its life by every criterion."""
    from planner.notch.solution import principal_stresses
    from planner.spectra.load_units import Load
    from rig.notches import analyse_notch
    from rig.planning.plan import find_test
    from rig.specimens import read_specimen

    try:
        load = Load.parse(maximum)
    except InputError as error:
        raise InputError(f"--max: {error}") from None
    result = analyse_notch(test, load, ratio, analysis=analysis, mesh=mesh)
    specimen, solution = read_specimen(find_test(test))[0], result.solution
    if plot and not solution:
        raise InputError("--plot: a rule gives no stress picture; use --analysis fe")
    if plot and solution:
        from rig.plots.canvas import saved_figure
        from rig.plots.notch import draw_notch

        with saved_figure(plot, (10, 4.5)) as canvas:
            draw_notch(canvas, specimen.plate(), solution)
    gross = load.stress(specimen.gross_section)
    net = gross * specimen.gross_section / specimen.net_section
    if json:
        lives = {
            name: vars(life) | {"cycles": life.cycles} for name, life in result.criteria.items()
        }
        history = solution and {
            "gross_stress": solution.loads.tolist(),
            "principal_stresses": principal_stresses(solution.root_stress).tolist(),
        }
        stresses = {"max_gross": gross, "max_net": net}
        root = {name: getattr(result, name) for name in _ROOT}
        print_json(root | stresses | {"criteria": lives, "root_history": history})
        return
    print_facts(
        {
            "Maximum stress": f"{gross:.5g} MPa gross, {net:.5g} MPa net, R = {ratio:g}",
            "Elastic Kt": f"{result.kt_gross:.3f} on gross stress, {result.kt_net:.3f} on net",
            "Root, first loading": f"{result.peak_stress:.4g} MPa, strain {result.peak_strain:.5f}",
            "Root strain range": f"{result.strain_range:.5f}",
        }
    )
    print()
    print_table(
        ("Criterion", "Cycles", "Worst node, mm"),
        (
            (name, figure(life.cycles), ", ".join(f"{x:.2f}" for x in life.node or ()) or "root")
            for name, life in sorted(result.criteria.items(), key=lambda item: item[1].cycles)
        ),
    )

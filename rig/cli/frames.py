"""Commands for the link to a frame."""

import math
from contextlib import suppress
from typing import Annotated

from acquisition.errors import InputError, RigError
from rig.cli.options import Connect, Json, TestFile, flag, option
from rig.cli.output import print_facts, print_json
from rig.wording import kilonewtons


def simulate(
    test: TestFile,
    listen: Annotated[
        str | None, option("--listen", "HOST:PORT", "Serve over TCP; port 0 picks one.")
    ] = None,
    pty: Annotated[bool, flag("--pty", "Serve on a pseudo-terminal, as a serial port.")] = False,
    fast: Annotated[bool, flag("--fast", "Run as fast as the host feeds the frame.")] = False,
    fault: Annotated[
        list[str] | None, option("--fault", "NAME[:CHANCE][@CYCLE]", "Inject a fault.")
    ] = None,
) -> None:
    """Serve a test's frame and specimen on the frame's own protocol, until Ctrl-C."""
    from rig.planning.plan import plan_test
    from rig.planning.simulation import simulated_machine
    from simulator.wire import serve

    if pty == (listen is not None):
        raise InputError("give either --listen HOST:PORT or --pty")
    plan = plan_test(test)
    with suppress(KeyboardInterrupt):
        serve(
            simulated_machine(plan),
            listen=listen,
            fast=fast,
            announce=lambda url: print(url, flush=True),
            faults=fault or (),
            seed=plan.test.simulation.seed,
        )


def check(
    frame: Annotated[str, option("--frame", "F", "A shipped frame, or a frame file.")],
    connect: Connect = None,
    json: Json = False,
) -> None:
    """Connect to a frame and report on it and its link. Nothing moves."""
    from rig.commissioning import check_frame

    found = check_frame(frame, connect or ())
    if json:
        print_json(vars(found))
    else:
        seen = found.max_frequency_with_peaks
        peaks = f"; peaks are verified up to {seen:.3g} Hz" if seen else "; peaks are not verified"
        print_facts(
            {
                "Identity": found.identity + " (SIMULATED)" * found.simulated,
                "Full scale": f"{found.full_scale / 1e3:.5g} kN",
                "Status": found.status,
                "Force": f"{kilonewtons(found.force)} kN",
                "Position": None if math.isnan(found.position) else f"{found.position:.3f} mm",
                "Noise": f"{found.noise:.3g} N, standard deviation",
                "Round trip": f"{1e3 * found.round_trip_s:.3g} ms",
                "Samples": f"{found.sample_rate:.5g} a second",
                "Highest frequency": f"{found.max_frequency:.3g} Hz"
                + peaks * (seen < found.max_frequency),
                "Limits": "set by the host" if found.own_limits else "set them on the console",
                "Watchdog": "yes" if found.watchdog else "none",
            }
        )
    if found.problems:
        raise RigError("; ".join(found.problems))

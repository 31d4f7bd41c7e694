"""Commands for the link to a frame."""

from contextlib import suppress
from typing import Annotated

from rig.cli.options import TestFile, flag, option


def simulate(
    test: TestFile,
    listen: Annotated[str, option("--listen", "HOST:PORT", "Serve over TCP; port 0 picks one.")],
    fast: Annotated[bool, flag("--fast", "Run as fast as the host feeds the frame.")] = False,
) -> None:
    """Serve a test's frame and specimen on the frame's own protocol, until Ctrl-C."""
    from rig.planning.plan import plan_test
    from rig.planning.simulation import simulated_machine
    from simulator.wire import serve

    machine = simulated_machine(plan_test(test))
    with suppress(KeyboardInterrupt):
        serve(machine, listen=listen, fast=fast, announce=lambda url: print(url, flush=True))

"""From a machine to the emulator of its controller."""

import threading
from collections.abc import Callable

from drivers.endpoint import Endpoint
from simulator.machine import Machine
from simulator.wire.buffered import BufferedBank
from simulator.wire.loop import Loop
from simulator.wire.modbus import ModbusDevice


def serve(
    machine: Machine,
    *,
    listen: str,
    fast: bool,
    announce: Callable[[str], None],
    until: threading.Event | None = None,
) -> None:
    """Serve the machine on HOST:PORT until `until` is set, or until Ctrl-C.

    `announce` is given the URL once a host can connect. With `fast`, the frame's clock runs as
    fast as the host feeds it.
    """
    device = ModbusDevice(BufferedBank(machine, fast), machine.profile.controller.unit)
    with Loop() as loop:
        announce(loop.listen(Endpoint.to_listen_on(listen), device).url)
        loop.run(until or threading.Event())

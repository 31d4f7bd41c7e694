"""From a machine to the emulators of its controller and amplifier."""

import threading
from collections.abc import Callable, Sequence

from acquisition.errors import InputError
from drivers.endpoint import Endpoint
from simulator.machine import Machine
from simulator.wire.amplifier import Amplifier
from simulator.wire.buffered import BufferedBank
from simulator.wire.device import Device
from simulator.wire.direct import DirectBank
from simulator.wire.faults import Fault, Saboteur
from simulator.wire.instron import InstronConsole
from simulator.wire.loop import Loop
from simulator.wire.modbus import ModbusDevice
from simulator.wire.rmc import RmcBank

_AMPLIFIER = "amplifier-"
_Own = dict[str, Callable[[], None]]


def serve(
    machine: Machine,
    *,
    listen: str | None,
    fast: bool,
    announce: Callable[[str], None],
    until: threading.Event | None = None,
    faults: Sequence[str] = (),
    seed: int = 1,
) -> None:
    """Serve the machine on HOST:PORT, or without one on a pseudo-terminal, until `until` is set.

    `announce` is given the URL once a host can connect, followed by the amplifier's if there is
    one. With `fast`, the frame's clock runs as fast as the host drives it.
    """
    parsed = [
        (text.startswith(_AMPLIFIER), Fault.parse(text.removeprefix(_AMPLIFIER))) for text in faults
    ]
    devices = [_controller(machine, fast, serial=listen is None)]
    if settings := machine.profile.amplifier:
        amplifier = Amplifier(machine, settings, fast)
        devices.append((amplifier, {"overflow": amplifier.overflow, "starve": amplifier.starve}))
    elif any(of_amplifier for of_amplifier, _ in parsed):
        raise InputError(f"{machine.profile.name} has no amplifier to give a fault")
    with Loop() as loop:
        urls = []
        for second, (device, own) in enumerate(devices):
            if chosen := [fault for of_amplifier, fault in parsed if of_amplifier == second]:
                device = Saboteur(device, machine, chosen, seed, own)
            if listen is None:
                urls.append(loop.open_terminal(device))
            else:
                first = Endpoint.to_listen_on(listen)
                urls.append(loop.listen(Endpoint(first.host, 0) if second else first, device).url)
        announce(" ".join(urls))
        loop.run(until or threading.Event())


def _controller(machine: Machine, fast: bool, serial: bool) -> tuple[Device, _Own]:
    settings = machine.profile.controller
    match settings.protocol:
        case "modbus-buffered":
            bank = BufferedBank(machine, fast)
            own: _Own = {"overflow": bank.overflow, "starve": bank.starve}
            return ModbusDevice(bank, settings.unit, serial), own
        case "modbus-direct":
            return ModbusDevice(DirectBank(machine, settings, fast), settings.unit, serial), {}
        case "delta-rmc":
            return ModbusDevice(RmcBank(machine, settings, fast), settings.unit, serial), {}
        case "instron":
            return InstronConsole(machine, settings, fast, prologix=serial), {}

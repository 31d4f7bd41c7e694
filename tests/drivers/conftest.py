import queue
import threading

import pytest

from drivers.connect import open_frame
from drivers.profile import FrameProfile
from planner.life import life_model
from planner.materials.material import load_material
from simulator.machine import Machine
from simulator.specimen import Specimen
from simulator.wire import serve


@pytest.fixture
def make_machine():
    def make(strength=None, sample_rate=1000.0, watchdog="0.5 s"):
        table = {"name": "bench", "capacity": "100 kN", "controller": {"watchdog": watchdog}}
        specimen = Specimen(100.0, 70e3, life_model(load_material("al7075-t6")), strength)
        return Machine(FrameProfile.from_table(table, "bench"), specimen, sample_rate, seed=1)

    return make


class Emulator:
    """A machine served from a thread."""

    def __init__(self, machine, fast):
        self.machine, self._frames = machine, []
        self._until, urls = threading.Event(), queue.Queue()
        options = {"listen": ":0", "fast": fast, "announce": urls.put, "until": self._until}
        self._thread = threading.Thread(target=serve, args=(machine,), kwargs=options)
        self._thread.start()
        self.url = urls.get(timeout=30)

    def host(self):
        self._frames.append(frame := open_frame(self.machine.profile, [self.url]))
        self.capabilities = frame.connect()
        return frame

    def switch_off(self):
        self._until.set()
        self._thread.join()

    def close(self):
        for frame in self._frames:
            frame.close()
        self.switch_off()


@pytest.fixture
def emulate():
    emulators = []

    def start(machine, fast=True):
        emulators.append(Emulator(machine, fast))
        return emulators[-1]

    yield start
    for emulator in emulators:
        emulator.close()

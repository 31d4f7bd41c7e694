"""The layout of the HDF5 file, as docs/run-file.md specifies it."""

import json
import uuid
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import h5py
import numpy as np

from acquisition.cycles import COLUMNS
from acquisition.runlog.entries import Ending, Entries, Event, Outcome, utc_now
from acquisition.runlog.overview import Overview
from acquisition.runlog.summary import Tally
from acquisition.samples import Samples

FORMAT = "fatigue-rig run"
FORMAT_VERSION = 1

UNFINISHED = Ending(Outcome.INTERRUPTED, "the program ended without closing the run")

_TEXT = h5py.string_dtype()
_TABLES: dict[str, Mapping[str, tuple[Any, str]]] = {
    "cycles": COLUMNS,
    "events": {
        "kind": (_TEXT, ""),
        "text": (_TEXT, ""),
        "cycle": ("<i8", "1"),
        "time": ("<f8", "s"),
        "utc": (_TEXT, ""),
    },
    "waveforms/index": {"cycle": ("<i8", "1"), "start": ("<i8", "1"), "length": ("<i8", "1")},
    "waveforms/samples": {
        "time": ("<f8", "s"),
        "force": ("<f4", "N"),
        "position": ("<f4", "mm"),
        "command": ("<f4", "N"),
    },
}


def create(file: h5py.File, setup: Mapping[str, Any], simulated: bool) -> None:
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        software_version=version("fatigue-rig"),
        id=uuid.uuid4().hex,
        created=utc_now(),
        simulated=int(simulated),
        journals_folded=0,
    )
    for name, value in setup.items():
        file[f"setup/{name}"] = json.dumps(value, ensure_ascii=False)
    file.require_group("setup")
    for table, columns in _TABLES.items():
        for name, (kind, unit) in columns.items():
            packing = {} if kind is _TEXT else {"compression": 1, "shuffle": True}
            chunk = 64 if kind is _TEXT else 16384
            column = file.create_dataset(
                f"{table}/{name}", (0,), kind, maxshape=(None,), chunks=(chunk,), **packing
            )
            column.attrs["units"] = unit
    file.create_dataset("state/peak_errors", data=Tally().errors, compression=1)
    file.create_dataset("state/overview", data=Overview().extremes, dtype="<f4")
    file["state/overview"].attrs["width"] = 1
    append(file, Entries(ending=UNFINISHED))


def is_whole(file: h5py.File) -> bool:
    names = (f"{table}/{name}" for table, columns in _TABLES.items() for name in columns)
    return all(name in file for name in (*names, "setup", "state/peak_errors", "state/overview"))


def _extend(group: h5py.Group, columns: Mapping[str, Any]) -> None:
    for name, values in columns.items():
        if len(values):
            group[name].resize((len(group[name]) + len(values),))
            group[name][-len(values) :] = values


def append(file: h5py.File, entries: Entries) -> None:
    rows = entries.cycles()
    _extend(file["cycles"], {name: rows[name] for name in COLUMNS})
    events = {name: [getattr(event, name) for event in entries.events] for name in file["events"]}
    _extend(file["events"], events)

    lengths = np.array([len(samples) for _, samples in entries.waveforms], np.int64)
    index = {
        "cycle": [number for number, _ in entries.waveforms],
        "start": len(file["waveforms/samples/time"]) + np.cumsum(lengths) - lengths,
        "length": lengths,
    }
    samples, channels = Samples.join(s for _, s in entries.waveforms), file["waveforms/samples"]
    _extend(file["waveforms/index"], index)
    _extend(channels, {name: getattr(samples, name) for name in channels})

    tally = read_tally(file)
    tally.add(rows)
    file["state/peak_errors"][:] = tally.errors
    file["state/overview"][:] = tally.overview.extremes
    file["state/overview"].attrs["width"] = tally.overview.width
    file.attrs.update(cycles=tally.cycles, unverified_cycles=tally.unverified, duration=tally.time)
    if entries.checkpoint:
        file["state"].attrs["checkpoint"] = json.dumps(entries.checkpoint)
    if ending := entries.ending:
        file.attrs.update(outcome=ending.outcome.value, reason=ending.reason)
        file.attrs["life_cycles"] = -1 if ending.life is None else ending.life


def read_setup(file: h5py.File) -> dict[str, Any]:
    return {name: json.loads(text[()]) for name, text in file["setup"].items()}


def read_tally(file: h5py.File) -> Tally:
    cycles, unverified, time = (
        file.attrs.get(n, 0) for n in ("cycles", "unverified_cycles", "duration")
    )
    overview = Overview(
        int(file["state/overview"].attrs["width"]), file["state/overview"][:].astype(float)
    )
    return Tally(int(cycles), int(unverified), float(time), file["state/peak_errors"][:], overview)


def read_ending(file: h5py.File) -> Ending:
    life = int(file.attrs["life_cycles"])
    return Ending(Outcome(file.attrs["outcome"]), file.attrs["reason"], life if life >= 0 else None)


def read_checkpoint(file: h5py.File) -> dict[str, Any]:
    return dict(json.loads(file["state"].attrs.get("checkpoint", "{}")))


def read_events(file: h5py.File) -> list[Event]:
    columns = (
        (file["events"][name].asstr() if kind is _TEXT else file["events"][name])[:].tolist()
        for name, (kind, _) in _TABLES["events"].items()
    )
    return [Event(*values) for values in zip(*columns, strict=True)]


def read_waveform_index(file: h5py.File) -> dict[int, slice]:
    columns = (file["waveforms/index"][name][:].tolist() for name in _TABLES["waveforms/index"])
    return {cycle: slice(at, at + length) for cycle, at, length in zip(*columns, strict=True)}


def read_waveform(file: h5py.File, where: slice) -> Samples:
    return Samples.of(**{name: data[where] for name, data in file["waveforms/samples"].items()})

"""Opening a TDMS file. npTDMS reads what it can of a faulty one; here a fault is an error."""

import logging
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from nptdms import TdmsFile

from acquisition.errors import InputError

_LEAD_IN = 28  # bytes before each segment: tag, flags, version, length, and offset of the data
_BIG_ENDIAN = 1 << 6


@contextmanager
def open_tdms(path: Path) -> Iterator[Any]:
    with faults_refused(path):
        file = path.open("rb")
    with file:
        with faults_refused(path):
            _check_whole(path, file)
            # Given a path, npTDMS would trust an index file beside it, which may be stale.
            tdms = TdmsFile.open(file)
        yield tdms


@contextmanager
def faults_refused(path: Path) -> Iterator[None]:
    """npTDMS only logs an unknown scale or a short chunk, and goes on with wrong numbers."""

    def refuse(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            raise ValueError(record.getMessage())
        return True

    logs = [logging.getLogger(f"nptdms.{name}") for name in ("scaling", "tdms_segment")]
    for log in logs:
        log.addFilter(refuse)
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # npTDMS raises many kinds, and Exception itself
        cause = " ".join(str(error).split()).split(". ")[0][:100] or type(error).__name__
        raise InputError(f"{path}: cannot be read as TDMS: {cause}") from None
    finally:
        for log in logs:
            log.removeFilter(refuse)


def _check_whole(path: Path, file: IO[bytes]) -> None:
    size, start = file.seek(0, os.SEEK_END), 0
    while start + _LEAD_IN <= size:
        file.seek(start)
        lead_in = file.read(_LEAD_IN)
        if not lead_in.startswith(b"TDSm"):
            raise InputError(f"{path}: the TDMS file is damaged at byte {start:,}")
        order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
        start += _LEAD_IN + struct.unpack_from(f"{order}Q", lead_in, 12)[0]
    if start != size:
        raise InputError(f"{path}: the TDMS file is cut short: its last segment is not whole")
    file.seek(0)

"""Where a running test listens, and the secret that it asks for."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from acquisition.settings import cache_folder

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Address:
    """It is kept in the user's own folder, since a run's may be shared with others."""

    port: int
    secret: str

    @classmethod
    def of(cls, run_id: str) -> Self | None:
        try:
            return cls(**json.loads(address_path(run_id).read_text()))
        except (OSError, ValueError, TypeError):
            return None

    def publish(self, run_id: str) -> None:
        path = address_path(run_id)
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            json.dump(asdict(self), file)


def address_path(run_id: str) -> Path:
    # The id comes from a file, so it is not trusted as a name.
    return cache_folder() / "live" / f"{hashlib.sha256(run_id.encode()).hexdigest()[:32]}.json"

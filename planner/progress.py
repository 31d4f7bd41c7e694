"""How a long calculation, deep in a plan, tells whoever is waiting for it."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)
"""It is given what is being done, and the share of that which is done."""


def report(task: str, done: float) -> None:
    if tell := listener.get():
        tell(task, done)

"""How long work reports its progress, and is asked to stop."""

import contextlib
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event

from simulation.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """How far a long call has come.

    Attributes:
        stage: What is being done.
        done: How much of it is done.
        total: How much there is.
        rate: How much is done a second, once that is known.

    Example:
        >>> simulation.Progress("Sweeping", done=10, total=30, rate=5).seconds_left
        4.0
    """

    stage: str
    done: int
    total: int
    rate: float | None = None

    @property
    def seconds_left(self) -> float | None:
        """The estimated time until this stage ends, once its rate is known."""
        return (self.total - self.done) / self.rate if self.rate else None


OnProgress = Callable[[Progress], None]

_listener: ContextVar[OnProgress | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(listener: OnProgress | None) -> Iterator[None]:
    """Within this context, send to `listener` the progress of work that has no such argument.

    Such work, like reading a file, is usually instant, and reports only when its input is huge.
    """
    token = _listener.set(listener or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)


def current_listener() -> OnProgress | None:
    """The listener that the innermost `listening` context set, if any."""
    return _listener.get()


class Meter:
    """Counts the work done in one stage, and reports each change to a listener."""

    def __init__(self, listener: OnProgress | None, stage: str, total: int, done: int = 0) -> None:
        self._listener = listener
        self._stage = stage
        self._total = total
        self._began = time.monotonic()
        self._before = done
        self.done = done
        self.add(0)

    def add(self, amount: int) -> None:
        """Count more work as done."""
        self.done += amount
        rate = (self.done - self._before) / max(time.monotonic() - self._began, 1e-9)
        if self._listener:
            self._listener(Progress(self._stage, self.done, self._total, rate or None))


def stop_if_cancelled(cancel: Event | None) -> None:
    """Raise Cancelled once the event is set."""
    if cancel and cancel.is_set():
        raise Cancelled("cancelled")

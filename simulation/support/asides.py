"""Notes about this machine that belong to no result: a broken package, a missing font."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from simulation.support.messages import Message

Listener = Callable[[Message], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def say_aside(note: Message) -> None:
    """Tell whoever is listening, or else raise a Python warning."""
    if listener := _listener.get():
        listener(note)
    else:
        warnings.warn(note, stacklevel=2)


@contextlib.contextmanager
def hearing_asides(listener: Listener) -> Iterator[None]:
    """Send to `listener` the notes of all work done within."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)

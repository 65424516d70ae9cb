"""Warnings that belong to no result, such as those about a broken package or a missing font."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from simulation.support.messages import Message

Listener = Callable[[Message], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def warn_at_runtime(note: Message) -> None:
    """Send a warning to the present listener, or issue a Python warning if there is none."""
    if listener := _listener.get():
        listener(note)
    else:
        warnings.warn(note, stacklevel=2)


@contextlib.contextmanager
def capture_runtime_warnings(listener: Listener) -> Iterator[None]:
    """Within this context, send runtime warnings to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)

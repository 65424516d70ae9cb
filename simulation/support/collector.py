"""Tuning Python's garbage collector, which only a process of Rebound's own may do."""

import contextlib
import gc
from collections.abc import Iterator

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def collect_seldom() -> None:
    """Collect garbage less often, since a redraw makes thousands of short-lived objects."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the collector, as during imports, and then exempt all existing objects from it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

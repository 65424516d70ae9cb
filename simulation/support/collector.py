"""Tuning Python's garbage collector, which only a process of Rebound's own may do."""

import contextlib
import gc
from collections.abc import Iterator

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def collect_seldom() -> None:
    """A redraw makes thousands of objects that are freed at once. By default, all are searched."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """For imports, which make no garbage. What they leave is never searched again."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

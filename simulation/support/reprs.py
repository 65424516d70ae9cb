"""Short reprs. A notebook prints the repr of whatever ends a cell."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simulation.support.suggestions import listed

_LONGEST_PART = 60


def tagged(owner: object, *parts: str, name: str | None = None) -> str:
    """A result on one line: <Result 'spain': one part; another>. Empty parts are left out."""
    called = "" if name is None else f" {clipped(name)!r}"
    return f"<{type(owner).__name__}{called}: {'; '.join(filter(None, parts))}>"


def clipped(text: str, longest: int = _LONGEST_PART) -> str:
    """Text that is cut to a length, if it is longer."""
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def counted(number: int, one: str, several: str = "") -> str:
    """A number with its noun: 1 run, 2,500 runs."""
    return f"{number:,} {one if number == 1 else several or one + 's'}"


def first_few(names: Iterable[str], most: int = 4) -> str:
    """The first few names, each clipped, and a count of the rest."""
    return listed((clipped(name, 30) for name in names), most)


def fields_in_brief(record: Any) -> str:
    """A dataclass's repr, in which a long field shows only its size or its type."""
    shown = (field.name for field in dataclasses.fields(record) if field.repr)
    return tagged(record, ", ".join(f"{name}={_brief(getattr(record, name))}" for name in shown))


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>"
    if len(text := repr(value)) <= _LONGEST_PART:
        return text
    if isinstance(value, tuple | list | Mapping):
        return f"<{counted(len(value), 'item')}>"
    return f"<{type(value).__name__}>"


def in_full(value: Any) -> str:
    """The repr that dataclasses give by default, with nothing left out, for use in a digest."""
    if dataclasses.is_dataclass(value):
        shown = (field.name for field in dataclasses.fields(value) if field.repr)
        inner = ", ".join(f"{name}={in_full(getattr(value, name))}" for name in shown)
        return f"{type(value).__name__}({inner})"
    if isinstance(value, tuple):
        return f"({', '.join(map(in_full, value))}{',' if len(value) == 1 else ''})"
    return repr(value)

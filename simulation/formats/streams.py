"""Pipes and standard input. Each can be read only once, so its first use copies it to a file."""

import atexit
import os
import stat
import sys
import tempfile
from collections.abc import Hashable
from pathlib import Path
from typing import BinaryIO

from simulation.errors import InputError

MAX_STREAM_BYTES = 200_000_000

_copies: dict[Hashable, Path] = {}


def is_stream(path: Path) -> bool:
    """Whether a path is a pipe, or `-` for standard input."""
    try:
        return str(path) == "-" or path.is_fifo()
    except OSError:
        return False


def on_disk(path: Path) -> Path:
    """The path itself, or a copy of what it gives if it is a pipe or `-`."""
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("-: nothing is piped to standard input; pipe a table, or name a file")
        if sys.stdin not in _copies:
            _copies[sys.stdin] = _copy(path, sys.stdin.buffer)
        return _copies[sys.stdin]
    try:
        status = path.stat()
        if not stat.S_ISFIFO(status.st_mode):
            return path
        pipe = (status.st_dev, status.st_ino)
        if pipe not in _copies:
            with path.open("rb") as source:
                _copies[pipe] = _copy(path, source)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    return _copies[pipe]


def _copy(path: Path, source: BinaryIO) -> Path:
    handle, name = tempfile.mkstemp(prefix="rebound-piped-")
    copy = Path(name)
    atexit.register(copy.unlink, missing_ok=True)
    with os.fdopen(handle, "wb") as file:
        while block := source.read(1 << 20):
            file.write(block)
            if file.tell() > MAX_STREAM_BYTES:
                raise InputError(
                    f"{path}: gives over {MAX_STREAM_BYTES / 1e6:,.0f} MB, which is the limit; "
                    "leave out what is not needed"
                )
    return copy

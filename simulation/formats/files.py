"""Reading a file however it comes: plain, gzipped or piped.

A pipe or standard input can be read only once, so its first use copies it to a temporary file.
"""

import atexit
import gzip
import hashlib
import io
import json
import os
import stat
import sys
import tempfile
import zlib
from collections.abc import Hashable
from pathlib import Path
from typing import Any, BinaryIO

from simulation.errors import InputError
from simulation.formats.tables.decoding import decode

MAX_FILE_BYTES = 200_000_000
NO_LIMIT = 1 << 62

_copies: dict[Hashable, Path] = {}


def check_readable(path: Path, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse what is missing, not a file or a pipe, or too large, before anything is parsed."""
    status = on_disk(path).stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is not a plain file; name a file")
    if status.st_size > limit:
        raise _too_large(path, f"is {status.st_size / 1e6:,.0f} MB", limit)


def _too_large(path: Path, size: str, limit: int) -> InputError:
    return InputError(
        f"{path}: {size}; the limit is {limit / 1e6:,.0f} MB, so leave out what is not needed"
    )


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's contents, unpacked if they are gzipped."""
    check_readable(path, limit)
    try:
        data = on_disk(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check that you may read it") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as packed:
            while unpacked.write(packed.read(1 << 20)):
                if unpacked.tell() > limit:
                    raise _too_large(path, "is too large once unpacked", limit)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: is gzipped, but damaged or cut short; copy it again") from None
    return unpacked.getvalue()


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text in UTF-8, UTF-16 or Windows-1252, with its line ends made plain."""
    return decode(path, read_bytes(path, limit))[0]


def read_json(path: Path) -> dict[str, Any]:
    """A file that holds one JSON object."""
    try:
        data = json.loads(read_text(path, 20_000_000))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: {error.msg}; fix the JSON, or copy the file again "
            "if it is cut short"
        ) from None
    except (RecursionError, ValueError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"{path}: does not hold a JSON object; check that it is the right file")
    return data


def check_version(path: Path, found: object, supported: int) -> None:
    """Refuse a stored format that this release cannot read."""
    if type(found) is not int or found < 1:
        cause = "is missing" if found is None else f"is {found!r}"
        raise InputError(f"{path}: version {cause}; the file should state version = {supported}")
    if found > supported:
        raise InputError(
            f"{path}: is format version {found}, from a newer Rebound; this one reads up to "
            f"version {supported}, so upgrade it"
        )


def digest(path: Path) -> str:
    """The SHA-256 of a file."""
    check_readable(path, NO_LIMIT)
    with on_disk(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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
            if file.tell() > MAX_FILE_BYTES:
                raise InputError(
                    f"{path}: gives over {MAX_FILE_BYTES / 1e6:,.0f} MB, which is the limit; "
                    "leave out what is not needed"
                )
    return copy

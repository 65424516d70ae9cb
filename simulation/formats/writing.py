"""Writing files whole or not at all."""

import contextlib
import csv
import errno
import json
import os
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError, ReboundError

Columns = Mapping[str, Any]  # sequences or arrays of equal length, by heading

TEMPORARY = ".rebound-tmp"
_BLOCK = 5000  # rows turned into Python objects at a time
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_error(path: Path, error: OSError) -> ReboundError:
    """An OSError met in writing, in the user's terms."""
    # What is written aside is named as it will be once in place.
    path = Path(*(part for part in path.parts if not part.startswith(TEMPORARY)))
    if error.errno == errno.EFBIG:
        return ReboundError(
            f"{path}: {error.strerror}; free some space or raise the limit on a file's size "
            "(ulimit -f), and run the same command again"
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO, None):
        cause = error.strerror or error
        return ReboundError(f"{path}: {cause}; free some space and run the same command again")
    return InputError(f"{path}: cannot be written ({error.strerror}); choose another place")


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` only if all goes well."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a plain file; give a file's name")
        path.parent.mkdir(parents=True, exist_ok=True)
        target = path.resolve()  # write through a link, and leave it a link
        temporary = target.with_name(f"{TEMPORARY}-{uuid.uuid4().hex[:12]}{target.suffix}")
        try:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise write_error(path, error) from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="")


def write_json(path: Path, data: object) -> None:
    """Write JSON atomically."""
    write_text(path, json.dumps(data, indent=2, allow_nan=False) + "\n")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value != value else value


def write_table(path: Path, columns: Columns) -> None:
    """Write CSV atomically, with floats in full and NaN blank.

    Text that a spreadsheet would take for a formula gets a leading apostrophe.
    """
    count = max(map(len, columns.values()), default=0)
    with (
        atomic(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_csv_cell, columns))
        for first in range(0, count, _BLOCK):
            block = (column[first : first + _BLOCK] for column in columns.values())
            cells = (part.tolist() if isinstance(part, np.ndarray) else part for part in block)
            writer.writerows(map(_csv_cell, row) for row in zip(*cells, strict=True))

"""Reading back the CSV files that Rebound writes. Nothing is guessed, so damage is reported."""

import csv
import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

from simulation.errors import InputError
from simulation.formats.files import NO_LIMIT, read_text
from simulation.support.arrays import Floats, Mask

T = TypeVar("T")

_HINT = "it was changed after Rebound wrote it, perhaps by a spreadsheet; copy it again"


class OwnTable:
    """A table as `write_table` wrote it. Its length is its number of rows."""

    def __init__(self, path: Path, *needed: str) -> None:
        self.path = path
        try:
            header, *self._rows = csv.reader(io.StringIO(read_text(path, NO_LIMIT)), strict=True)
        except (csv.Error, ValueError):
            raise InputError(f"{path}: is empty or is not CSV; {_HINT}") from None
        self.header = [_unescape_cell(cell) for cell in header]
        if missing := [name for name in needed if self.header.count(name) != 1]:
            raise InputError(f"{path}, line 1: needs one column {missing[0]}; {_HINT}")
        for line, row in enumerate(self._rows, 2):
            if len(row) != len(header):
                raise InputError(
                    f"{path}, line {line}: has {len(row)} cells, not {len(header)}; {_HINT}"
                )

    def __len__(self) -> int:
        return len(self._rows)

    def texts(self, name: str) -> list[str]:
        """A column of names."""
        return self._read(name, _unescape_cell, "text")

    def flags(self, name: str) -> Mask:
        """A column of true and false."""
        words = {"true": True, "false": False}
        return np.array(self._read(name, lambda cell: words[cell.lower()], "true or false"), bool)

    def numbers(self, name: str, blanks: bool = False) -> Floats:
        """A column of finite numbers. With `blanks`, an empty cell is NaN."""

        def number(cell: str) -> float:
            if blanks and not cell:
                return math.nan
            if not math.isfinite(value := float(cell)):
                raise ValueError(cell)
            return value

        return np.array(self._read(name, number, "a number"), float)

    def _read(self, name: str, read: Callable[[str], T], wanted: str) -> list[T]:
        column = self.header.index(name)
        values = []
        for line, row in enumerate(self._rows, 2):
            try:
                values.append(read(row[column]))
            except (KeyError, ValueError):
                raise InputError(
                    f"{self.path}, line {line}: {name}: {row[column]!r} is not {wanted}; {_HINT}"
                ) from None
        return values


def _unescape_cell(cell: str) -> str:
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell

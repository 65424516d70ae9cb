"""The options of an import, and its result."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simulation.formats.tables.table import InputTable
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats, Ints
from simulation.support.frames import frame
from simulation.support.messages import Message
from simulation.support.reprs import counted, first_few, tagged

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class ImportOptions:
    """The options of an import, beside the table itself."""

    scenario: MetapopScenario
    data_start: dt.date | str | int | None
    people: Path | None


@dataclass(frozen=True)
class CleanTable:
    """A clean table, and the figures by which a user can check it."""

    columns: dict[str, list[Any]]
    totals: dict[str, float] = field(default_factory=dict)
    highest: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Imported:
    """A clean table, and what was done to make it.

    Attributes:
        columns: Its values, by heading.
        rows_read: The file's rows.
        rows_kept: Those that passed the filters.
        used: The file's columns that were read.
        totals: The sum of each column of counts.
        highest: The peak of each other column.
        notes: What was assumed or left out.

    Example:
        >>> simulation.import_table("observations", "observed.csv").columns["cases"][:2]
        [348, 397]
    """

    kind: str
    columns: Mapping[str, list[Any]]
    rows_read: int
    rows_kept: int
    used: tuple[str, ...]  # the file's columns
    totals: Mapping[str, float]
    highest: Mapping[str, float]
    notes: tuple[Message, ...]

    def __repr__(self) -> str:
        size = f"{counted(self.rows, 'row')} of {first_few(self.columns)}"
        span = f"from {self.span[0]} to {self.span[1]}" if self.span else ""
        return tagged(self, size, span, counted(len(self.notes), "note"), name=self.kind)

    @classmethod
    def of(cls, kind: str, table: InputTable, clean: CleanTable) -> "Imported":
        """The result of cleaning a table."""
        used = tuple(table.title(column) for column in sorted(table.used))
        return cls(
            kind,
            clean.columns,
            table.rows_in_file,
            len(table),
            used,
            clean.totals,
            clean.highest,
            tuple(dict.fromkeys(table.notes)),
        )

    @property
    def rows(self) -> int:
        """The rows of the clean table."""
        return len(next(iter(self.columns.values())))

    @property
    def span(self) -> tuple[str | int, str | int] | None:
        """The first and last date, or day, of a table that has them."""
        when = self.columns.get("date") or self.columns.get("day")
        return (when[0], when[-1]) if when else None

    def to_json(self) -> dict[str, Any]:
        """What was done, without the table itself."""
        return {
            "kind": self.kind,
            "rows_read": self.rows_read,
            "rows_kept": self.rows_kept,
            "rows": self.rows,
            "columns": list(self.columns),
            "used": list(self.used),
            "span": self.span and list(self.span),
            "totals": dict(self.totals),
            "highest": dict(self.highest),
            "notes": list(self.notes),
        }

    def to_frame(self) -> "DataFrame":
        """The clean table, with the columns of `rebound import --out FILE.csv`."""
        return frame(self.columns)


def time_column(days: Ints, dated: bool) -> dict[str, list[Any]]:
    """The first column of a clean table, from ordinals of dates or from day numbers."""
    if not dated:
        return {"day": days.tolist()}
    last = dt.date.max.toordinal()
    return {"date": [str(dt.date.fromordinal(day)) for day in np.clip(days, 1, last).tolist()]}


def tidy_numbers(values: Floats) -> list[float]:
    """Numbers to write: whole ones as integers, and the others without floating-point noise."""
    return [int(x) if x.is_integer() else _short(x) for x in values.tolist()]


def _short(value: float) -> float:
    short = float(f"{value:.13g}")
    return int(short) if short.is_integer() else short

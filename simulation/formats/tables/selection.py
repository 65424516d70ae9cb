"""Which columns and rows of a file to read: what --column and --where say."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from simulation.errors import InputError
from simulation.scenario.fields import Encoding

GAPS = ("covered", "missing")  # what a long gap between counts may be


@dataclass(frozen=True)
class Condition:
    """One --where filter: the cell under `heading` is one of `values`, or none if not `equal`."""

    heading: str
    values: tuple[str, ...]
    equal: bool = True

    def __str__(self) -> str:
        return f"{self.heading}{'=' if self.equal else '!='}{' or '.join(self.values)}"


@dataclass(frozen=True)
class Selection:
    """The user's options for reading a file. By default, all of it is read as it stands."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the file's headings, by our names
    where: tuple[Condition, ...] = ()
    cumulative: bool | None = None  # whether values are running totals; None if not said
    encoding: str | None = None
    sheet: str | None = None
    has_flags: bool = False  # whether the command in use takes --column and --where
    assumes_cases: bool = False  # whether to read a lone column as cases, and refuse repeated dates
    is_import: bool = (
        False  # whether the command in use is import, which takes --sum-over and --gaps
    )
    sum_over: tuple[str, ...] = ()  # the headings across which the user allows a sum
    gaps: str | None = None  # one of GAPS; None if not said

    def hint(self, flag: str) -> str:
        """A flag as a hint should give it: after `rebound import`, if this command lacks it."""
        return flag if self.has_flags else f"rebound import {flag}"


EVERYTHING = Selection()


def select(
    columns: Mapping[str, str] | Iterable[str] = (),
    where: Iterable[str] = (),
    cumulative: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Selection:
    """Build a `Selection` from NAME=HEADING and HEADING=VALUE, as typed.

    Two values for one heading keep the rows that have either.
    """
    if encoding is not None:
        encoding = Encoding().option("--encoding", encoding)
    return Selection(_columns(columns), _conditions(where), cumulative, encoding, sheet, True)


def _listed(given: Iterable[str]) -> Iterable[str]:
    return [given] if isinstance(given, str) else given


def _columns(given: Mapping[str, str] | Iterable[str]) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {name: str(title) for name, title in given.items()}
    columns: dict[str, str] = {}
    for pair in _listed(given):
        name, _, title = (part.strip() for part in pair.partition("="))
        if not name or not title:
            raise InputError(f"--column {pair}: write NAME=HEADING, like date=report_date")
        if columns.setdefault(name, title) != title:
            raise InputError(f"--column {pair}: {name} is already {columns[name]}; keep one")
    return columns


def _conditions(given: Iterable[str]) -> tuple[Condition, ...]:
    values: dict[tuple[str, bool], list[str]] = {}
    for text in _listed(given):
        found = re.fullmatch(r"\s*([^=]*?[^=<>!\s])\s*(!=|==?)\s*(.*?)\s*", text, re.S)
        if not found:
            raise InputError(f"--where {text}: write HEADING=VALUE or HEADING!=VALUE")
        values.setdefault((found[1], found[2] != "!="), []).append(found[3])
    return tuple(Condition(title, tuple(each), equal) for (title, equal), each in values.items())

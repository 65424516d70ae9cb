"""Axes for a grid of characters, on which equal steps are an equal number of cells apart.

Rounding each tick to its nearest cell would space them unevenly. So the axis is stretched a little,
until a round step is a whole number of cells.
"""

import dataclasses
import datetime as dt
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from rebound_tui.presentation.axes import MONTH_STEPS, ChartAxis
from rebound_tui.presentation.terminal.cells import CellGrid

_MONTH = 365.25 / 12
_YEARS_ALONE = 4 * 365  # days: a longer axis of dates is labelled with years alone
_MOST_LABELS = 12  # on a horizontal axis
_STEPS_TRIED = 5
_ENOUGH_LABELS = 4
# A ruler's score is the share of it that the data fills. It gains the first of these for each label
# up to _ENOUGH_LABELS, and loses the second for each coarser step.
_WORTH_A_LABEL = 0.09
_WORTH_A_STEP = 0.03


@dataclass(frozen=True)
class Ruler:
    """An axis, and its labels by cell. Cells count from the low end, and -1 is just outside it."""

    axis: ChartAxis
    labels: dict[int, str]


@dataclass(frozen=True)
class _Step:
    """Ticks that are `size` apart. Tick 0 is at `origin`, and `label` names tick n."""

    size: float
    label: Callable[[int], str]
    origin: float = 0.0


def ruler(
    axis: ChartAxis,
    cells: int,
    apart: int,
    *,
    filled: bool = False,
    start_date: dt.date | None = None,
) -> Ruler:
    """Fit an axis to a number of cells, with labels at least `apart` cells from each other.

    A label's value is at the middle of its cell. For `filled` areas it is at the cell's far edge,
    so that an area of that height just fills the cell. With a `start_date`, labels are dates.
    """
    for gap in range(apart, 0, -1):
        least = (axis.high - axis.low) * gap / (cells + 1)
        steps = _dates(axis, start_date, least) if start_date else _numbers(axis, least)
        tried = (_fitted(axis, step, cells, gap, filled) for step in steps)
        found = [one for one in itertools.islice(tried, _STEPS_TRIED) if one]
        if found:
            scores = [
                (axis.high - axis.low) / (one.axis.high - one.axis.low)
                + _WORTH_A_LABEL * min(len(one.labels), _ENOUGH_LABELS)
                - _WORTH_A_STEP * place
                for place, one in enumerate(found)
            ]
            return found[scores.index(max(scores))]
    return Ruler(axis, {})


def _numbers(axis: ChartAxis, least: float) -> Iterator[_Step]:
    """Round steps between ticks, in rising order, from the first that is at least `least`."""
    sizes = (1, 2, 5) if axis.log else (1, 2, 2.5, 5)
    lowest = 0 if axis.log else math.floor(math.log10(least))
    for size in (one * 10.0**power for power in itertools.count(lowest) for one in sizes):
        if size >= least:

            def label(n: int, size: float = size) -> str:
                return axis.label(10 ** (n * size) if axis.log else n * size)

            yield _Step(size, label)


def _dates(axis: ChartAxis, start: dt.date, least: float) -> Iterator[_Step]:
    """Steps between ticks of dates, in rising order: some days, and then some months."""
    for days in (1, 2, 5, 7, 14):
        if days >= least:

            def day(n: int, days: int = days) -> str:
                return f"{start + dt.timedelta(n * days):%d %b}"

            yield _Step(days, day)
    january = (dt.date(start.year, 1, 1) - start).days
    for months in MONTH_STEPS:
        if months * _MONTH >= least and (months >= 12 or axis.high - axis.low < _YEARS_ALONE):

            def month(n: int, months: int = months) -> str:
                years, number = divmod(n * months, 12)
                return f"{start.year + years}" + (f"-{number + 1:02}" if months % 12 else "")

            yield _Step(months * _MONTH, month, january)


def _fitted(axis: ChartAxis, step: _Step, cells: int, apart: int, filled: bool) -> Ruler | None:
    """The ruler with the most cells to a step. None if it would have fewer than two labels."""
    low, high = axis.low - step.origin, axis.high - step.origin
    shift = 0.0 if filled else 0.5  # of a cell, from its near edge to where a tick is
    for width in range(min(int(cells * step.size / (high - low)), cells), apart - 1, -1):
        size = step.size / width
        first = math.floor(low / size + shift + 1e-9)
        if high / size + shift - first > cells + 1e-9:
            continue
        ticks = range(-(-first // width), (first + cells - (not filled)) // width + 1)
        if len(ticks) < 2:
            return None
        edge = step.origin + (first - shift) * size
        stretched = dataclasses.replace(axis, low=edge, high=edge + cells * size)
        return Ruler(stretched, {n * width - first - filled: step.label(n) for n in ticks})
    return None


def horizontal_ruler(axis: ChartAxis, start_date: dt.date | None, columns: int) -> Ruler:
    """A horizontal axis whose labels have room beside each other."""
    widest = max(len(axis.label(end)) for end in (axis.low, axis.high))
    if start_date:
        widest = len("2025-09" if axis.high - axis.low < _YEARS_ALONE else "2025")
    apart = max(min(widest, 7) + 3, columns // _MOST_LABELS)
    return ruler(axis, columns, apart, start_date=start_date)


def label_below(floor: CellGrid, ticks: dict[int, str], gutter: int) -> str:
    """Put ticks on `floor`, the row of the axis, and return the labels to go under it."""
    labels = ""
    for column, label in ticks.items():
        start = gutter + 1 + min(column - len(label) // 2, floor.columns - len(label))
        if start > len(labels) or not labels:
            labels = labels.ljust(start) + label
            if floor.chars[0, column] == "─":
                floor.chars[0, column] = "┬"
    return labels


def label_within(floor: CellGrid, ticks: dict[int, str], colour: str) -> None:
    """Write labels into `floor`, the row of the axis, except where they would cover a mark."""
    for column, label in ticks.items():
        first = max(min(column - len(label) // 2, floor.columns - len(label)), 0)
        around = slice(max(first - 1, 0), first + len(label) + 1)
        if all(char in "─━▒" for char in floor.chars[0, around]):
            floor.chars[0, around] = " "  # or a dash would read as a minus
            floor.write(0, first, label, colour)

"""The horizontal axis under a chart or the timing strip."""

import datetime as dt

from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.terminal.cells import CellGrid
from rebound_tui.presentation.terminal.rulers import YEARS_ALONE, Ruler, ruler

_MOST_LABELS = 12


def horizontal_ruler(axis: ChartAxis, start_date: dt.date | None, columns: int) -> Ruler:
    """A horizontal axis whose labels have room beside each other."""
    widest = max(len(axis.label(end)) for end in (axis.low, axis.high))
    if start_date:
        widest = len("2025-09" if axis.high - axis.low < YEARS_ALONE else "2025")
    apart = max(min(widest, 7) + 3, columns // _MOST_LABELS)
    return ruler(axis, columns, apart, start_date=start_date)


def label_below(floor: CellGrid, ticks: dict[int, str], gutter: int) -> str:
    """Put ticks on a floor of one row, and return the line of labels to go under it."""
    labels = ""
    for column, label in ticks.items():
        start = gutter + 1 + min(column - len(label) // 2, floor.columns - len(label))
        if start > len(labels) or not labels:
            labels = labels.ljust(start) + label
            if floor.chars[0, column] == "─":
                floor.chars[0, column] = "┬"
    return labels


def label_within(floor: CellGrid, ticks: dict[int, str], colour: str) -> None:
    """Write labels into the floor itself, which saves a row. They give way to any mark on it."""
    for column, label in ticks.items():
        first = max(min(column - len(label) // 2, floor.columns - len(label)), 0)
        around = slice(max(first - 1, 0), first + len(label) + 1)
        if all(char in "─━▒" for char in floor.chars[0, around]):
            floor.chars[0, around] = " "  # or a dash would read as a minus
            floor.write(0, first, label, colour)

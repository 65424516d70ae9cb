"""The horizontal axis under a chart or the timing strip."""

import datetime as dt

import numpy as np

from rebound_tui.presentation.axes import Axis, date_ticks
from rebound_tui.presentation.terminal.cells import Cells, cell_of


def tick_labels(
    axis: Axis, start_date: dt.date | None, columns: int, spacing: int = 6
) -> list[tuple[int, str]]:
    """Each tick's column and label."""
    if start_date:
        ticks = date_ticks(axis, start_date, columns // 10)
    else:
        ticks = axis.ticks(int(np.clip(columns // spacing, 2, 13)))
    return [(int(cell_of(at, columns)), label) for at, label in ticks]


def label_below(floor: Cells, ticks: list[tuple[int, str]], gutter: int) -> str:
    """Put ticks on a floor of one row, and return the line of labels to go under it."""
    labels = ""
    for column, label in ticks:
        start = gutter + 1 + min(column - len(label) // 2, floor.columns - len(label))
        if start > len(labels) or not labels:
            labels = labels.ljust(start) + label
            if floor.chars[0, column] == "─":
                floor.chars[0, column] = "┬"
    return labels


def label_within(floor: Cells, ticks: list[tuple[int, str]], colour: str) -> None:
    """Write labels into the floor itself, which saves a row. They give way to any mark on it."""
    for column, label in ticks:
        first = max(min(column - len(label) // 2, floor.columns - len(label)), 0)
        around = slice(max(first - 1, 0), first + len(label) + 1)
        if all(char in "─━┄▒" for char in floor.chars[0, around]):
            floor.chars[0, around] = " "  # or a dash would read as a minus
            floor.write(0, first, label, colour)

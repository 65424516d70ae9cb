"""What a table holds, apart from how it is laid out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase


@dataclass(frozen=True)
class Column:
    """A column's heading, and the alignment of its cells."""

    heading: str
    align: Literal["left", "right"] = "right"
    stretch: bool = False  # takes the spare width, and is cut short where there is too little


class Piece(NamedTuple):
    """A stretch of a bar, between two values in either order."""

    begins: float
    ends: float
    role: str
    faint: bool = False  # tells it from the others where there is no colour


@dataclass(frozen=True)
class Bar:
    """A cell that is one row of a bar chart. Later pieces are drawn over earlier ones."""

    pieces: Sequence[Piece]
    scale: tuple[float, float]  # the ends of the axis, which a column shares
    mark: float | None = 0.0  # where an upright line stands

    def place(self, value: float) -> float:
        """Where a value lies along the axis, from 0 to 1."""
        low, high = self.scale
        return min(max((value - low) / (high - low or 1), 0), 1)


Cell = str | Span | Phrase | Bar


@dataclass(frozen=True)
class Table:
    """Rows of cells, and a remark to go under them."""

    columns: tuple[Column, ...]
    rows: tuple[tuple[Phrase | Bar, ...], ...]
    remark: str = ""


def table(
    headings: Sequence[str | Column],
    rows: Iterable[Sequence[Cell]],
    left: int = 1,
    remark: str = "",
) -> Table:
    """Make a table. Of the columns given as strings, the first `left` are aligned left."""
    columns = tuple(
        Column(one, "left" if number < left else "right") if isinstance(one, str) else one
        for number, one in enumerate(headings)
    )
    cells = tuple(
        tuple(phrase(cell) if isinstance(cell, str | Span) else cell for cell in row)
        for row in rows
    )
    return Table(columns, cells, remark)

"""A grid of styled characters, which charts, the timing strip and the map are drawn on."""

from typing import Any

import numpy as np
from rich.text import Text

Line = list[tuple[str, str]]  # stretches of text, each with its style


class CellGrid:
    """A grid of characters. `chars`, `colours` and `backs` (backgrounds) are (row, column)."""

    def __init__(self, rows: int, columns: int) -> None:
        self.rows = rows
        self.columns = columns
        self.chars = np.full((rows, columns), " ", object)
        self.colours = np.full((rows, columns), "", object)
        self.backs = np.full((rows, columns), "", object)

    def put(self, rows: Any, columns: Any, chars: Any, colours: Any) -> None:
        """Set some cells, which keep their backgrounds."""
        self.chars[rows, columns] = chars
        self.colours[rows, columns] = colours

    def write(self, row: int, first: int, text: str, colour: str) -> None:
        """Write text of one cell a character, as far as it fits."""
        text = text[: max(self.columns - first, 0)]
        self.put(row, slice(first, first + len(text)), list(text), colour)

    def fill(self, where: Any, chars: Any, colours: Any) -> None:
        """Set the cells that the mask `where` selects, which keep their backgrounds."""
        self.chars[where] = chars
        self.colours[where] = colours

    def lines(self) -> list[Line]:
        """Each row, as stretches of one style."""
        styles = self.colours.copy()
        backed = self.backs != ""
        styles[backed] += " on " + self.backs[backed]
        ends = np.ones(styles.shape, bool)
        ends[:, :-1] = styles[:, 1:] != styles[:, :-1]
        texts = ["".join(row) for row in self.chars.tolist()]
        lines: list[Line] = [[] for _ in texts]
        first = 0
        for (row, last), style in zip(np.argwhere(ends).tolist(), styles[ends], strict=True):
            lines[row].append((texts[row][first : last + 1], style.lstrip()))
            first = (last + 1) % self.columns
        return lines


def as_text(lines: list[Line]) -> Text:
    """Join styled lines into one text for Rich to print."""
    return Text("\n", no_wrap=True, overflow="crop").join(Text.assemble(*line) for line in lines)


def cell_of(shares: Any, cells: int) -> Any:
    """The cell that holds each position from 0 to 1, on an axis of `cells` cells. NaN gives 0."""
    return np.fmin(np.fmax(np.multiply(shares, cells), 0), cells - 1).astype(np.int64)


def nearest(shares: Any, cells: int) -> Any:
    """For each cell of an axis, the index of the nearest of `shares`, which rise from 0 to 1."""
    return np.searchsorted((shares[1:] + shares[:-1]) / 2, (np.arange(cells) + 0.5) / cells)

"""A table's cells, held by column in about the memory that the file takes."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from simulation.formats.tables.separators import Block, RegularBlock
from simulation.support.arrays import Ints, Mask

_DELIMITER = "\0"  # no text that was read has one


class Cells:
    """A table's cells as text. Each column is a list of blocks, each one string of joined cells."""

    def __init__(self, blocks: Iterable[Block | RegularBlock], max_columns: int) -> None:
        """Cells past the first `max_columns` of a row are counted, but not kept."""
        self._columns: list[list[str]] = [[] for _ in range(max_columns)]
        self._sizes: list[int] = []
        shapes = [np.empty((3, 0), np.int64)]
        for block in blocks:
            if isinstance(block, RegularBlock):
                shapes.append(self._add_regular(block))
            elif block[0]:
                shapes.append(self._add_rows(*block))
        self.lines: Ints  # the line of each row in the file
        self.lengths: Ints  # the number of cells in each row
        self.filled: Ints  # the number of cells in each row, without the empty ones at its end
        self.lines, self.lengths, self.filled = np.concatenate(shapes, axis=1)

    def _store(self, columns: Iterator[Sequence[str]], size: int) -> None:
        for stored in self._columns:
            cells = next(columns, None)
            block = (
                _DELIMITER * (size - 1) if cells is None else _DELIMITER.join(map(str.strip, cells))
            )
            stored.append(block.replace("\N{NO-BREAK SPACE}", " "))
        self._sizes.append(size)

    def _add_regular(self, block: RegularBlock) -> Ints:
        self._store(iter(block.columns), len(block.lines))
        widths = np.full(len(block.lines), len(block.columns))
        return np.array([np.arange(block.lines.start, block.lines.stop), widths, widths])

    def _add_rows(self, lines: list[int], rows: list[list[str]]) -> Ints:
        self._store(itertools.zip_longest(*rows, fillvalue=""), len(rows))
        filled = [len(row) if row[-1].strip() else _filled(row) for row in rows]
        return np.array([lines, list(map(len, rows)), filled])

    def __len__(self) -> int:
        return len(self.lines)

    def blocks(self, column: int) -> Iterator[list[str]]:
        """A column's cells, without the marks that keep them text in a spreadsheet."""
        for block in self._columns[column]:
            cells = block.split(_DELIMITER)
            yield list(map(unescape_cell, cells)) if "'" in block or "=" in block else cells

    def has(self, column: int, characters: str) -> bool:
        """Whether any cell of a column has one of these characters."""
        return any(mark in block for block in self._columns[column] for mark in characters)

    def each(self, column: int) -> Iterator[str]:
        """A column's cells, one by one."""
        return itertools.chain.from_iterable(self.blocks(column))

    def at(self, row: int, column: int) -> str:
        """One cell. A negative row counts from the end."""
        row %= len(self)
        for size, block in zip(self._sizes, self._columns[column], strict=True):
            if row < size:
                return unescape_cell(block.split(_DELIMITER)[row])
            row -= size
        raise IndexError(row)

    def factorize(self, column: int) -> tuple[list[str], Ints]:
        """A column's distinct values in order of appearance, and which of them each row has."""
        known: dict[str, int] = {}
        codes = []
        for cells in self.blocks(column):
            for cell in dict.fromkeys(cells):
                known.setdefault(cell, len(known))
            codes.append(np.fromiter(map(known.__getitem__, cells), np.int64, len(cells)))
        return list(known), np.concatenate(codes)

    def stack(self, columns: Sequence[int], titles: Sequence[str], others: Sequence[int]) -> None:
        """Make a row of each cell in `columns`: the `others`, its column's title, and the cell."""
        stacked = [self._columns[column] * len(columns) for column in others]
        stacked.append(
            [_DELIMITER.join([title] * size) for title in titles for size in self._sizes]
        )
        stacked.append([block for column in columns for block in self._columns[column]])
        self._columns = stacked
        self._sizes = self._sizes * len(columns)
        self.lines = np.tile(self.lines, len(columns))
        self.lengths = self.filled = np.full(len(self.lines), len(stacked))

    def keep(self, kept: Mask) -> None:
        """Keep only the rows of the mask."""
        parts = np.split(kept, np.cumsum(self._sizes)[:-1])
        choices = [None if part.all() else part.tolist() for part in parts]
        for stored in self._columns:
            stored[:] = [
                _DELIMITER.join(itertools.compress(block.split(_DELIMITER), choice))
                if choice
                else block
                for block, choice in zip(stored, choices, strict=True)
                if choice is None or any(choice)
            ]
        self._sizes = [int(part.sum()) for part in parts if part.any()]
        self.lines = self.lines[kept]
        self.lengths = self.lengths[kept]
        self.filled = self.filled[kept]


def _filled(row: list[str]) -> int:
    count = len(row)
    while not row[count - 1].strip():
        count -= 1
    return count


def unescape_cell(cell: str) -> str:
    """A cell without the mark that keeps it text in a spreadsheet."""
    if not cell.startswith(("'", "=")):
        return cell
    quoted = re.fullmatch(r'="(.*)"', cell)
    return quoted[1] if quoted else re.sub(r"^'(?=[\d=+\-@])", "", cell)

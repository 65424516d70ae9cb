"""A map of the patches in characters, with the highest and lowest named beside it."""

import numpy as np
from rich.cells import set_cell_size
from rich.text import Text

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.descriptions.patch_map import PatchMap
from rebound_tui.presentation.map_layout import layout
from rebound_tui.presentation.terminal.cells import CellGrid, Line

_LIST_WIDTH = 26
_GLYPHS = {"level": ".:o*%#", "rise": "++xxXX", "fall": "--~~=="}


def _glyph(role: str, appearance: Appearance) -> str:
    """The character for a class of the map. Without full colour, it tells the classes apart."""
    return "█" if appearance.solid else _GLYPHS[role[:-1]][int(role[-1])]


def map_key(shown: PatchMap, appearance: Appearance) -> Text:
    """A map's key: a swatch for each class, between the lowest and the highest value."""
    if not shown.key:
        return Text("no region has a value")
    swatches = [(2 * _glyph(role, appearance), appearance.colour(role)) for role in shown.key]
    return Text.assemble(f"{shown.ends[0]} ", *swatches, f" {shown.ends[1]}")


class MapDrawing:
    """A map drawn at one size. In full colour a cell is two pixels, one over the other."""

    def __init__(self, shown: PatchMap, appearance: Appearance, width: int, height: int) -> None:
        self._shown = shown
        self._appearance = appearance
        self._halves = appearance.solid
        self._owners = np.full((0, 0), -1)
        self.lines: list[Line] = []
        if width < 12 or height < 4:
            return
        listed = width >= 70
        cells = CellGrid(height if listed else height - 1, width - _LIST_WIDTH if listed else width)
        pixels = (
            (2 * cells.rows, cells.columns, 1) if self._halves else (cells.rows, cells.columns, 2)
        )
        laid = layout(shown.places, *pixels)
        self._owners = laid.owners
        self._paint(cells)
        dim = appearance.colour("axis")
        for top, left, rows, columns in laid.insets:
            cells.write(top, left, "┄" * (columns - 1) + "╮", dim)
            cells.put(slice(top + 1, top + rows), left + columns - 1, "┆", dim)
        self.lines = cells.lines()
        if listed:
            for line, entry in zip(self.lines, self._list(height), strict=False):
                line += entry
        else:
            self.lines.append(self._extremes(width))

    def patch_at(self, column: int, row: int) -> int | None:
        """The number of the patch that is drawn in a cell, if there is one."""
        rows = slice(2 * row, 2 * row + 2) if self._halves else slice(row, row + 1)
        found = int(self._owners[rows, column : column + 1].max(initial=-1))
        return found if found >= 0 else None

    def _paint(self, cells: CellGrid) -> None:
        appearance = self._appearance
        key = self._shown.key
        classes = self._shown.classes[self._owners]  # -1 takes the last entry below: no value
        land = self._owners >= 0
        palette = np.array([*map(appearance.colour, key), appearance.colour("axis")], object)
        colours = np.where(land, palette[classes], "")
        if not self._halves:
            glyphs = np.array([*(_glyph(role, appearance) for role in key), "?"], object)
            cells.fill(land, glyphs[classes[land]], colours[land])
            return
        upper = land[::2]
        lower = land[1::2]
        cells.fill(upper, "▀", colours[::2][upper])
        cells.fill(lower, "▄", colours[1::2][lower])
        cells.backs[upper & lower] = colours[::2][upper & lower]

    def _list(self, height: int) -> list[Line]:
        """The patches by rank, or only the highest and lowest if they do not all fit."""
        ranking = self._shown.ranking.tolist()
        if len(ranking) <= height:
            return list(map(self._entry, ranking))
        lowest = height // 3
        between = len(ranking) - height + 1
        gap = [(f"    and {between:,} between", self._appearance.colour("axis"))]
        highest = ranking[: height - lowest - 1]
        return [*map(self._entry, highest), gap, *map(self._entry, ranking[-lowest:])]

    def _entry(self, patch: int) -> Line:
        role = self._shown.key[self._shown.classes[patch]]
        name = set_cell_size(self._appearance.text(self._shown.names[patch]), _LIST_WIDTH - 12)
        swatch = f"  {_glyph(role, self._appearance)} "
        return [
            (swatch, self._appearance.colour(role)),
            (f"{name}{self._shown.figures[patch]:>8}", ""),
        ]

    def _extremes(self, width: int) -> Line:
        """One line that names the highest and the lowest patch."""
        shown = self._shown
        dim = self._appearance.colour("axis")
        if not len(shown.ranking):
            return []
        ends = {"max": shown.ranking[0], "min": shown.ranking[-1]}
        if shown.figures[ends["max"]] == shown.figures[ends["min"]]:
            return [("alike in all regions: ", dim), (shown.figures[ends["max"]], "")]
        line: Line = []
        for word, patch in ends.items():
            name = self._appearance.text(shown.names[patch])
            name = set_cell_size(name, max(width // 2 - 13, 3)).rstrip()
            line += [(f"{word} ", dim), (f"{name} {shown.figures[patch]}  ", "")]
        return line

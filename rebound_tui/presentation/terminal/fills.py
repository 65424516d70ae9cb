"""What a chart fills in: a run against its baseline, a difference, and stacked areas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.descriptions.chart import Area, Gap
from rebound_tui.presentation.terminal.cells import CellGrid, cell_of
from simulation.support.arrays import Floats, Ints

EIGHTHS = np.array(list(" ▁▂▃▄▅▆▇█"), object)
_TEXTURES = "▒░█▒▓"
_ASCII_TEXTURES = "#o%=@x"
# A cell has two colours, which can make a thin difference look thick. So a difference is drawn from
# two eighths of a cell, or from half an eighth if it is more than slight.
_CLEAR_EIGHTHS = 2
_LEAST_EIGHTHS = 0.5
_SLIGHT = 0.05  # of the higher curve
# Without colour, the characters tell the parts of a gap apart. Each has an ASCII twin.
_GAP_TEXTURES = {"both": "█#", "added": "++", "prevented": "░."}


def centres(axis: ChartAxis, count: int) -> Floats:
    """The value at the middle of each of `count` equal parts of an axis."""
    return axis.low + (np.arange(count) + 0.5) / count * (axis.high - axis.low)


def gap_texture(role: str, appearance: Appearance) -> str:
    """What one part of a gap is filled with: `both`, `added` or `prevented`."""
    return "█" if appearance.has_blocks else _GAP_TEXTURES[role][appearance.ascii]


def _by_column(x: Floats, values: Floats, axis: ChartAxis, columns: int) -> Floats:
    """The value of each column that is farthest from zero, so that no narrow peak is lost."""
    sampled = np.interp(centres(axis, columns), x, values, np.nan, np.nan)
    column = cell_of(axis.place(x), columns)
    highest, lowest = sampled.copy(), sampled.copy()
    np.fmax.at(highest, column, values)
    np.fmin.at(lowest, column, values)
    return np.nan_to_num(np.where(highest >= -lowest, highest, lowest))


def draw_overlap(
    cells: CellGrid, gap: Gap, x: ChartAxis, y: ChartAxis, appearance: Appearance
) -> None:
    """Fill what two curves share, and above that what the run adds or prevents."""
    ours, theirs = (_by_column(gap.x, one, x, cells.columns) for one in (gap.ours, gap.theirs))
    lower, upper = (
        np.round(8 * cells.rows * np.clip(y.place(pick(ours, theirs)), 0, 1)).astype(int)
        for pick in (np.minimum, np.maximum)
    )
    apart = np.abs(ours - theirs)
    least = np.where(apart > _SLIGHT * np.maximum(ours, theirs), _LEAST_EIGHTHS, _CLEAR_EIGHTHS)
    differs = 8 * cells.rows * apart / (y.high - y.low) > least
    lower = np.where(differs, lower, upper)
    floors = 8 * np.arange(cells.rows)[::-1, None]
    shared, filled = (np.clip(top - floors, 0, 8) for top in (lower, upper))  # eighths of each cell
    roles = np.broadcast_to(np.where(ours > theirs, "added", "prevented"), shared.shape)
    both = appearance.colour("both")
    if appearance.ascii:
        cells.fill(shared > 0, np.where(shared >= 4, "#", "_")[shared > 0], both)
    else:
        cells.fill(shared > 0, EIGHTHS[shared[shared > 0]], both)
    for role in ("added", "prevented"):
        own = (roles == role) & (filled > shared)
        colour = appearance.colour(role)
        if appearance.has_blocks:
            # A cell has two colours. Where it needs three, the smaller of the other two parts goes.
            behind = own & (shared > 0) & (shared >= 8 - filled)
            cells.backs[behind] = colour
            cells.fill(own & ~behind, EIGHTHS[filled[own & ~behind]], colour)
        else:  # whole cells: those that it mostly fills, or else the one with most of it
            part = np.where(own, filled - shared, 0)
            own &= (part >= 4) | (np.arange(cells.rows)[:, None] == part.argmax(axis=0))
            cells.fill(own, gap_texture(role, appearance), colour)


def draw_difference(
    cells: CellGrid, gap: Gap, x: ChartAxis, y: ChartAxis, appearance: Appearance
) -> None:
    """Fill a difference from its zero line, which must lie between two rows."""
    values = _by_column(gap.x, gap.ours, x, cells.columns)
    above = cells.rows - round(float(y.place(0)) * cells.rows)
    heights = values * cells.rows / (y.high - y.low)
    heights[np.abs(heights) < 1 / 16] = 0
    for draw, role, sign in ((draw_rising, "added", 1), (draw_hanging, "prevented", -1)):
        glyph = "" if appearance.has_blocks else gap_texture(role, appearance)
        colours = np.full(cells.columns, appearance.colour(role), object)
        draw(cells, np.maximum(sign * heights, 0), above, colours, glyph and " " + 8 * glyph)


def draw_rising(
    cells: CellGrid, heights: Floats, above: int, colours: Any, glyphs: str = ""
) -> None:
    """Draw bars that rise from a zero line, which has `above` rows over it.

    `heights` are in rows. `glyphs` replaces the blocks, with a character for each of 0 to 8
    eighths.
    """
    eighths = np.ceil(8 * np.nan_to_num(heights) - 1e-9).astype(int)
    shapes = np.array(list(glyphs), object) if glyphs else EIGHTHS
    for row in range(above):
        part = np.clip(eighths - 8 * (above - 1 - row), 0, 8)
        cells.put(row, part > 0, shapes[part[part > 0]], colours[part > 0])


def draw_hanging(
    cells: CellGrid, depths: Floats, above: int, colours: Any, glyphs: str = ""
) -> None:
    """Draw bars that hang from a zero line, which has `above` rows over it.

    `depths` are in rows. `glyphs` replaces the blocks, with a character for each of 0 to 8 eighths.
    """
    eighths = np.ceil(8 * np.nan_to_num(depths) - 1e-9).astype(int)
    for row in range(above, cells.rows):
        part = np.clip(eighths - 8 * (row - above), 0, 8)
        if glyphs:
            shapes = np.array(list(glyphs), object)
            cells.put(row, part > 0, shapes[part[part > 0]], colours[part > 0])
        else:  # blocks grow from the bottom only, so a hanging one is the rest, reversed
            cells.put(row, part > 0, EIGHTHS[8 - part[part > 0]], "reverse " + colours[part > 0])


def texture(number: int, appearance: Appearance) -> str:
    """The character that fills an area of a stack. Without full colour, each area has its own."""
    if appearance.ascii:
        return _ASCII_TEXTURES[number % len(_ASCII_TEXTURES)]
    return "█" if appearance.solid else _TEXTURES[number % len(_TEXTURES)]


def draw_stack(
    cells: CellGrid, stack: Sequence[Area], x: ChartAxis, y: ChartAxis, appearance: Appearance
) -> Ints:
    """Fill areas to an eighth of a cell. Returns how many eighths of each cell are filled."""
    at = centres(x, cells.columns)
    tops = np.cumsum([np.interp(at, area.x, area.y, 0, 0) for area in stack], axis=0)
    eighths = (np.arange(8 * cells.rows)[::-1, None] + 0.5) / (8 * cells.rows)
    # The area at each eighth, as (row, eighth from the top, column); past the last is empty.
    areas = (y.place(tops)[:, None] < eighths).sum(axis=0).reshape(cells.rows, 8, -1)
    filled: Ints = (areas < len(stack)).sum(axis=1)
    floors = np.arange(cells.rows)[::-1, None]
    reached = np.clip(y.place(tops)[:, None] * cells.rows - floors, 0, 1)
    main = np.diff(reached, axis=0, prepend=0).argmax(axis=0)  # the area with most of each cell
    colours = np.array([appearance.colour(area.role) for area in stack], object)
    textures = np.array([texture(number, appearance) for number in range(len(stack))], object)
    full = filled == 8
    edge = (filled > 0) & ~full
    cells.fill(full, textures[main[full]], colours[main[full]])
    if appearance.ascii:
        chars = np.where(filled[edge] >= 4, textures[main[edge]], "_")
        cells.fill(edge, chars, colours[main[edge]])
        return filled
    cells.fill(edge, EIGHTHS[filled[edge]], colours[main[edge]])
    if appearance.solid:  # two areas share a cell as its ink and its background
        lower = areas[:, 6]
        upper = areas[:, 1]
        split = full & (lower != upper)
        height = (areas <= lower[:, None]).sum(axis=1)
        cells.fill(split, EIGHTHS[height[split]], colours[lower[split]])
        cells.backs[full] = colours[np.where(split, upper, main)[full]]
    return filled

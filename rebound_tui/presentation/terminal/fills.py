"""What a chart fills in: the gap between two lines, and stacked areas."""

from collections.abc import Sequence

import numpy as np

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.axes import Axis
from rebound_tui.presentation.descriptions.chart import Area, Gap
from rebound_tui.presentation.terminal.cells import Cells, cell_of
from simulation.support.arrays import Floats, Ints, Mask

EIGHTHS = np.array(list(" ▁▂▃▄▅▆▇█"), object)
_TEXTURES = "▒░█▒▓"
_ASCII_TEXTURES = "#o%=@x"
# A gap is drawn once it is this much of the higher line, and this much of the axis.
_OF_THE_LINE = 0.02
_OF_THE_AXIS = 0.005


def centres(axis: Axis, count: int) -> Floats:
    """The values at the middles of some equal parts of an axis."""
    return axis.low + (np.arange(count) + 0.5) / count * (axis.high - axis.low)


def gap_dots(gap: Gap, x: Axis, y: Axis, dots: tuple[int, int]) -> tuple[Mask, Ints]:
    """The dots between two lines as (row from the top, column), and each column's side.

    A side is 1 where ours is the higher, -1 where it is the lower, and 0 where they agree.
    """
    at = centres(x, dots[0])
    ours, theirs = (np.interp(at, gap.x, one, np.nan, np.nan) for one in (gap.ours, gap.theirs))
    upper = y.place(np.maximum(ours, theirs))
    lower = y.place(np.minimum(ours, theirs))
    apart = np.abs(ours - theirs) > _OF_THE_LINE * np.maximum(np.abs(ours), np.abs(theirs))
    apart &= upper - lower > _OF_THE_AXIS
    heights = np.arange(dots[1])[::-1, None]
    filled = apart & (heights >= cell_of(lower, dots[1])) & (heights <= cell_of(upper, dots[1]))
    return filled, np.where(apart, np.where(ours > theirs, 1, -1), 0)


def texture(number: int, appearance: Appearance) -> str:
    """What an area is filled with. Without full colour, the character tells areas apart."""
    if appearance.ascii:
        return _ASCII_TEXTURES[number % len(_ASCII_TEXTURES)]
    return "█" if appearance.solid else _TEXTURES[number % len(_TEXTURES)]


def draw_stack(
    cells: Cells, stack: Sequence[Area], x: Axis, y: Axis, appearance: Appearance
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

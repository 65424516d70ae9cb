"""The timing strip: a lane of bars for each outcome, over one axis of start days."""

from collections.abc import Sequence

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.terminal.cells import CellGrid, Line, cell_of, nearest
from rebound_tui.presentation.terminal.fills import draw_hanging, draw_rising
from rebound_tui.presentation.terminal.rulers import horizontal_ruler, label_within
from simulation.scenario.intervention import Span
from simulation.support.arrays import Mask

_FIGURE_WIDTH = 6
_CLEARANCE = 0.25  # of a row, under the deepest bar, to part it from the next lane
_MOST_STRETCH = 2.5
_NOTHING = 5e-4  # a smaller change gets no bar
_ASCII_BARS = (" __++####", " ''\"\"::::")  # rising and hanging, by eighths


class TimingDrawing:
    """The charts of `timing_charts` as lanes. `marks` are (character, day, role), on the axis."""

    def __init__(
        self,
        lanes: Sequence[Chart],
        marks: Sequence[tuple[str, int, str]],
        appearance: Appearance,
        width: int,
        height: int,
    ) -> None:
        self._appearance = appearance
        self._days = lanes[0].series[0].x
        names = [lane.series[0].label for lane in lanes]
        if width < 70:
            names = [name.rpartition(" ")[2].replace("infections", "infect.") for name in names]
        self._gutter = max(map(len, names)) + _FIGURE_WIDTH
        self._columns = width - self._gutter - 1
        self.lines: list[Line] = []
        if self._columns < 8 or height < 3:
            return
        days = ChartAxis(self._days[0], max(self._days[-1], self._days[0] + 1), "plain")
        self._ruler = horizontal_ruler(days, lanes[0].start_date, self._columns)
        self._x = self._ruler.axis
        self._chosen = nearest(self._x.place(self._days), self._columns)
        self._tried = np.arange(self._columns) <= self._column(self._days[-1])
        self._recommended = self._within(lanes[0].recommended)
        lower = max((height - 1) // 2, 1)
        if lower == 1 and height > 3 and list(map(_goes_both_ways, lanes)) == [False, True]:
            lower = 2
        for lane, name, rows in zip(lanes, names, (height - 1 - lower, lower), strict=True):
            self.lines += self._lane(lane, name, rows, marks[-1][1])
        self.lines.append(self._floor(marks))

    def day_at(self, column: int) -> int | None:
        """The start day under a column. None beside the bars."""
        inside = column - self._gutter - 1
        if not self.lines or not 0 <= inside < self._columns:
            return None
        day = self._x.low + (inside + 0.5) / self._columns * (self._x.high - self._x.low)
        return round(float(np.clip(day, self._days[0], self._days[-1])))

    def _within(self, spans: Sequence[Span]) -> Mask:
        """The columns whose starts are in any of some spans."""
        shown = self._days[self._chosen]
        inside = np.zeros(self._columns, bool)
        for first, end in spans:
            inside |= (shown >= first) & (shown < end)
        return inside & self._tried

    def _column(self, day: int) -> int:
        return int(cell_of(self._x.place(day), self._columns))

    def _lane(self, lane: Chart, name: str, rows: int, start: int) -> list[Line]:
        """One outcome's bars by start day. Rises stand on the zero line, and falls hang from it.

        Only recommended starts are green, and only rises that are more than slight are orange.
        """
        colour = self._appearance.colour
        values = lane.series[0].y
        recommended = self._within(lane.recommended)
        falling = np.where(recommended, colour("good"), colour("baseline")).astype(object)
        alarming = self._within(lane.rebound) | ("peak" not in lane.series[0].label)
        rising = np.where(alarming, colour("bad"), colour("baseline")).astype(object)
        known = values[np.isfinite(values)]
        rise = float(known.max(initial=0))
        fall = -float(known.min(initial=0))
        above = _rows_above(rise, fall, rows)
        cells = CellGrid(rows, self._columns)
        cells.put(slice(None), self._column(start), "│", colour("pointer"))
        shown = np.where(self._tried, values[self._chosen], 0)
        cells.put(max(above - 1, 0), np.isnan(shown), "?", colour("axis"))
        up_glyphs, down_glyphs = _ASCII_BARS if self._appearance.ascii else ("", "")
        if rows == 1 and _goes_both_ways(lane):  # bars would need a row on each side of zero
            up_arrow, down_arrow = "^v" if self._appearance.ascii else "▲▼"
            cells.put(0, shown > _NOTHING, up_arrow, rising[shown > _NOTHING])
            cells.put(0, shown < -_NOTHING, down_arrow, falling[shown < -_NOTHING])
        else:
            # Each side fills its rows, up to the figure beside it, unless it is far the smaller.
            up = rise / max(above, 1)
            down = fall / (max(rows - above, 1) - _CLEARANCE)
            least = max(up / _MOST_STRETCH, down / _MOST_STRETCH, _NOTHING)
            heights = np.where(shown > _NOTHING, shown, 0) / max(up, least)
            draw_rising(cells, heights, above, rising, up_glyphs)
            depths = np.where(shown < -_NOTHING, -shown, 0) / max(down, least)
            draw_hanging(cells, depths, above, falling, down_glyphs)
        labels = {rows - 1: _figure(-fall)} if fall > _NOTHING else {}
        if rise > _NOTHING:
            labels[0] = _figure(rise)
        elif len(known):
            labels.setdefault(0, "0")
        lines = cells.lines()
        for row, line in enumerate(lines):
            figure = labels.get(row, "")
            words = name if row == 0 else ""
            edge = figure.rjust(self._gutter - len(words)) + ("┤" if figure else "│")
            line[:0] = [(words, "bold"), (edge, colour("axis"))]
        return lines

    def _floor(self, marks: Sequence[tuple[str, int, str]]) -> Line:
        colour = self._appearance.colour
        floor = CellGrid(1, self._columns)
        floor.put(0, slice(None), "─", colour("axis"))
        floor.put(0, self._recommended, "━", colour("good"))
        for char, day, role in marks:
            if self._x.low <= day < self._x.high:
                floor.put(0, self._column(day), char, f"bold {colour(role)}")
        label_within(floor, self._ruler.labels, colour("baseline"))
        return [("start └".rjust(self._gutter + 1), colour("axis")), *floor.lines()[0]]


def _goes_both_ways(lane: Chart) -> bool:
    """Whether some starts raise a lane's outcome, and others lower it."""
    changes = lane.series[0].y
    return bool((changes > _NOTHING).any() and (changes < -_NOTHING).any())


def _rows_above(rise: float, fall: float, rows: int) -> int:
    """How many of a lane's rows are above zero."""
    if rise <= _NOTHING:
        return 0
    if fall <= _NOTHING or rows == 1:
        return rows
    return min(max(round(rows * rise / (rise + fall)), 1), rows - 1)


def _figure(change: float) -> str:
    if change >= 9.995:
        return f"×{numbers.count(1 + change)}"[:_FIGURE_WIDTH]
    return f"{change:+.0%}" if abs(change) >= 0.095 else f"{change:+.1%}"

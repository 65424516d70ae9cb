"""Drawing a chart in characters: lines of dots and fills, inside our own axes."""

import math
from typing import Any

import numpy as np
from rich.text import Text

from rebound_tui.presentation.appearance import RAMP_STEPS, Appearance, ascii_glyph, safe
from rebound_tui.presentation.axes import limits, ramp_range
from rebound_tui.presentation.descriptions.chart import SPANS, Chart, Heat, Series
from rebound_tui.presentation.terminal import canvas
from rebound_tui.presentation.terminal.cells import CellGrid, Line, as_text, cell_of, nearest
from rebound_tui.presentation.terminal.fills import (
    centres,
    draw_difference,
    draw_overlap,
    draw_stack,
)
from rebound_tui.presentation.terminal.legend import (
    HEAT,
    SPAN_GLYPHS,
    SPAN_ROLES,
    legend,
    stack_key,
)
from rebound_tui.presentation.terminal.rulers import (
    horizontal_ruler,
    label_below,
    label_within,
    ruler,
)

MIN_WIDTH = 16
MIN_HEIGHT = 4


class Drawing:
    """A chart drawn at one size, as the styled text in `lines`.

    The *floor* is the line of the horizontal axis. A `tight` drawing writes that axis's labels into
    the floor, to save a row.
    """

    def __init__(
        self, chart: Chart, appearance: Appearance, width: int, height: int, tight: bool = False
    ) -> None:
        self.chart = chart
        self.appearance = appearance
        self.x, up = limits(chart)
        tight = tight and len(chart.doses) < 2  # repeated campaigns leave no room for labels
        self._key = stack_key(chart, appearance, width)[: max(height - MIN_HEIGHT, 0)]
        self._rows = max(height - len(self._key) - (1 if tight else 2), 1)
        self._areas = chart.gap if not chart.log else None
        apart = 2 if self._rows < 14 else 3 if self._rows < 24 else 4
        vertical = ruler(up, self._rows, apart, filled=bool(self._areas or chart.stack))
        self.y = vertical.axis
        labels = {self._rows - 1 - cell: label for cell, label in vertical.labels.items()}
        self._gutter = max(map(len, labels.values()), default=0)
        self._columns = max(width - self._gutter - 1, 1)
        dim = appearance.colour("axis")
        if width < MIN_WIDTH or height < MIN_HEIGHT or self._columns < 4:
            self.lines: list[Line] = [[("too small"[: max(width, 0)], dim)]]
            return
        horizontal = horizontal_ruler(self.x, chart.start_date, self._columns)
        self.x = horizontal.axis
        self._cells = CellGrid(self._rows, self._columns)
        self._floor = CellGrid(1, self._columns)
        self._floor.put(0, slice(None), "─", dim)
        self._backdrop()
        self._strokes()
        self._cursor()
        self._marks()
        self.lines = [*self._key]
        for row, line in enumerate(self._cells.lines()):
            edge = labels.get(row, "").rjust(self._gutter) + ("┤" if row in labels else "│")
            self.lines.append([(edge, dim), *line])
        self.lines += self._x_axis(horizontal.labels, labels.get(self._rows, ""), tight)

    @property
    def text(self) -> Text:
        """The lines, for Rich to print."""
        return as_text(self.lines)

    def share_at(self, column: int, row: int) -> tuple[float, float]:
        """Where a cell's centre is, as shares of the two axes."""
        down = (row - len(self._key) + 0.5) / self._rows
        return (column - self._gutter - 0.5) / self._columns, 1 - down

    def _column(self, value: Any) -> Any:
        return cell_of(self.x.place(value), self._columns)

    def _row(self, value: Any) -> Any:
        return self._rows - 1 - cell_of(self.y.place(value), self._rows)

    def _put(self, rows: Any, columns: Any, char: str, role: str) -> None:
        self._cells.put(rows, columns, char, self.appearance.colour(role))

    def _backdrop(self) -> None:
        """Draw what lies behind the series: shaded spans, reference lines and any heat map."""
        chart = self.chart
        everything = slice(None)
        for kind in SPANS:
            for start, end in getattr(chart, kind):
                if start < self.x.high and end > self.x.low:
                    span = slice(int(self._column(start)), int(self._column(end - 1e-6)) + 1)
                    self._floor.put(
                        0, span, SPAN_GLYPHS[kind], self.appearance.colour(SPAN_ROLES[kind])
                    )
                    top = math.ceil(len(self._cells.backs) * chart.gap_above(kind))
                    self._cells.backs[top:, span] = self.appearance.shade(kind) or ""
        for _, level in chart.horizontals:
            if level or not self._areas:  # the edge of a filled difference is its zero line
                self._put(self._row(level), everything, "┄", "axis")
        for _, at in chart.verticals:
            if self.x.low <= at <= self.x.high:
                self._put(everything, self._column(at), "┆", "axis")
        if chart.heat:
            self._heat(chart.heat)

    def _cursor(self) -> None:
        """Draw the cursor's line in the empty cells of its column, and its mark on the floor."""
        cursor = self.chart.cursor
        if cursor is not None and self.x.low <= cursor <= self.x.high:
            column = self._column(cursor)
            free = np.isin(self._cells.chars[:, column], list(" ┄┆"))
            self._put(free, column, "│", "pointer")
            self._floor.put(0, column, "◆", self.appearance.colour("pointer"))

    def _heat(self, heat: Heat) -> None:
        across = nearest(self.x.place(heat.x), self._columns)
        down = nearest(self.y.place(heat.y), self._rows)[::-1]
        values = heat.values[np.ix_(down, across)]
        # The axes reach a little beyond the grid, where nothing was run.
        if len(heat.x) > 1:
            values[:, np.arange(self._columns) > self._column(heat.x[-1])] = np.nan
        if len(heat.y) > 1:
            values[np.arange(self._rows) < self._row(heat.y[-1])] = np.nan
        for edge, glyph, role in reversed(HEAT):
            rows, columns = np.nonzero(values < edge)
            self._put(rows, columns, glyph, role)

    def _strokes(self) -> None:
        """Draw the series and bands, or the filled areas that take their place."""
        if gap := self._areas:  # the areas are the two curves, so no line is drawn
            draw = draw_difference if gap.is_difference else draw_overlap
            draw(self._cells, gap, self.x, self.y, self.appearance)
            return
        layers = []
        colours = []
        for band in self.chart.bands:
            for edge in (band.low, band.high):
                layers.append(canvas.Layer(self.x.place(band.x), self.y.place(edge), "dotted"))
                colours.append(self.appearance.colour(band.role))
            if band.role == "campaign" and (shade := self.appearance.shade("band")):
                at = centres(self.x, self._columns)
                low, high = (
                    self.y.place(np.interp(at, band.x, e, np.nan, np.nan))
                    for e in (band.low, band.high)
                )
                middles = 1 - (np.arange(self._rows)[:, None] + 0.5) / self._rows
                wide = (high - low) * self._rows > 1.5  # a thin band would shade stray cells
                self._cells.backs[(middles >= low) & (middles <= high) & wide] = shade
        for series in self.chart.series:
            outline = self.chart.stack and (series.role, series.stroke) == ("campaign", "solid")
            if (
                series.stroke not in ("marks", "note", "note_below")
                and len(series.x)
                and not outline
            ):
                for layer, colour in self._layers(series):
                    layers.append(layer)
                    colours.append(colour)
        ascii = self.appearance.ascii
        raster = canvas.rasterise(layers, self._columns, self._rows, ascii)
        drawn = raster.layers >= 0
        inks = np.array([*colours, ""], object)[raster.layers]
        chars = canvas.characters(raster, layers, ascii)
        if self.chart.stack:
            filled = draw_stack(self._cells, self.chart.stack, self.x, self.y, self.appearance)
            drawn &= (filled == 0) | (filled == 8)  # the stack's edge is the total, and must show
            if self.appearance.solid:
                inks[filled == 8] = "#000000"
        self._cells.fill(drawn, chars[drawn], inks[drawn])

    def _layers(self, series: Series) -> list[tuple[canvas.Layer, str]]:
        x = self.x.place(series.x)
        y = self.y.place(series.y)
        ramp = series.ramp
        base = float(self.y.place(0))
        if series.stroke == "bars":  # one for each column of dots, so that they join up
            dots = 2 * self._columns
            chosen = nearest(x, dots)
            at = (np.arange(dots) + 0.5) / dots
            y = np.where(at <= x[-1] + 1 / dots, y[chosen], np.nan)
            x = at
            ramp = None if ramp is None else ramp[chosen]
        ends = ramp_range(self.chart)
        if ramp is None or ends is None:
            stroke = "points" if series.stroke == "samples" else series.stroke
            return [(canvas.Layer(x, y, stroke, base), self.appearance.colour(series.role))]
        steps = cell_of((ramp - ends[0]) / (ends[1] - ends[0] or 1), RAMP_STEPS)
        return [
            (
                canvas.Layer(x[steps == step], y[steps == step], series.stroke, base),
                self.appearance.ramp(step),
            )
            for step in range(RAMP_STEPS)
        ]

    def _marks(self) -> None:
        """Draw what lies over the series: markers, notes and the names of lines."""
        for series in self.chart.series:
            x, y = np.asarray(series.x, float), np.asarray(series.y, float)
            shown = np.isfinite(self.x.place(x) + self.y.place(y))
            if series.stroke != "marks":
                shown &= x >= series.mark_from
            if not series.mark or not shown.any():
                continue
            x, y = x[shown], y[shown]
            if series.stroke == "marks":
                self._put(self._row(y), self._column(x), series.mark, series.role)
            elif series.stroke == "samples":  # all of them this large would hide the line
                few = np.unique(self._column(x) // 4, return_index=True)[1]
                self._put(self._row(y[few]), self._column(x[few]), series.mark, series.role)
            elif series.stroke in ("note", "note_below"):
                self._note(series, int(self._row(y[0])), int(self._column(x[0])))
            else:
                self._tag(series, int(self._row(y.max())), int(self._column(x[y.argmax()])))

    def _note(self, series: Series, row: int, column: int) -> None:
        """Write a note beside its point: straight above or below it, where nothing is drawn."""
        size = len(series.mark)
        away = 1 if series.stroke == "note_below" else -1
        centred = column - size // 2
        places = [(row + away * lift, centred) for lift in (1, 2)]
        places += [
            (row + lift, at) for lift in (0, -away) for at in (column + 2, column - size - 1)
        ]
        places += [(row + away * 3, centred), (row, column + 5), (row, column - size - 4)]
        for line, first in places:
            first = min(max(first, 0), self._columns - size)
            cells = self._cells.chars[max(line, 0) : line + 1, first : first + size]
            if first >= 0 and cells.size and np.isin(cells, list(" │┆┄")).all():
                self._write(line, first, series.mark, series.role)
                return

    def _write(self, row: int, first: int, text: str, role: str) -> None:
        self._cells.write(row, first, text, f"bold {self.appearance.colour(role)}")
        if self.chart.stack:
            self._cells.backs[row, first : first + len(text)] = ""

    def _tag(self, series: Series, row: int, column: int) -> None:
        """Name a line beside its highest point, stepping aside for a tag that is already there."""
        tag = "".join(map(ascii_glyph, safe(series.mark)))[: min(6, self._columns // 4)]
        for shift in (1, -len(tag), 3, -len(tag) - 2, -len(tag) - 4, 5):
            first = column + shift
            around = self._cells.chars[row, max(first - 1, 0) : first + len(tag) + 1]
            if 0 <= first <= self._columns - len(tag) and not any(
                char.isalnum() for char in around
            ):
                self._write(row, first, tag, series.role)
                return

    def _x_axis(self, ticks: dict[int, str], corner: str, tight: bool) -> list[Line]:
        """The floor, and any row of labels under it. `corner` is the y label of the floor."""
        dim = self.appearance.colour("axis")
        below: list[Line] = []
        if tight:
            label_within(self._floor, ticks, self.appearance.colour("baseline"))
        else:
            below = [[(label_below(self._floor, ticks, self._gutter), dim)]]
        return [[(f"{corner}└".rjust(self._gutter + 1), dim), *self._floor.lines()[0]], *below]


def titled_chart(chart: Chart, appearance: Appearance, width: int, height: int) -> Text:
    """A chart under its title and legend, for printing."""
    title = Text(appearance.text(chart.title), "bold")
    key = legend(chart, appearance, width)
    beside = title.cell_len + key.cell_len + 3 <= width
    head = Text.assemble(title, "   " if beside else "\n", key)
    return Text("\n", no_wrap=True, overflow="crop").join(
        [head, Drawing(chart, appearance, width, height).text]
    )

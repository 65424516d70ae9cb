"""Drawing a chart in characters: plotext's dots, inside our own axes."""

import itertools
from typing import Any

import numpy as np
from rich.text import Text

from rebound_tui.presentation.appearance import RAMP_STEPS, Appearance, ascii_glyph, safe
from rebound_tui.presentation.axes import date_ticks, limits, ramp_range
from rebound_tui.presentation.descriptions.chart import Chart, Heat, Series
from rebound_tui.presentation.terminal import canvas
from rebound_tui.presentation.terminal.legend import HEAT, SPAN_GLYPHS, legend
from simulation.support.arrays import Floats, Ints

MIN_WIDTH, MIN_HEIGHT = 16, 4


class Drawing:
    """A chart at one size. `text` has `height` lines; `share_at` maps a cell back to the axes."""

    def __init__(self, chart: Chart, appearance: Appearance, width: int, height: int) -> None:
        self.chart = chart
        self.appearance = appearance
        self.x, self.y = limits(chart)
        self._rows = max(height - 2, 1)
        ticks = self.y.ticks(int(np.clip(self._rows // 2 + 1, 2, 4 + self._rows // 6)))
        self._labels = {self._rows - 1 - int(_cell(at, self._rows)): label for at, label in ticks}
        self._gutter = max(map(len, self._labels.values()), default=0)
        self._columns = max(width - self._gutter - 1, 1)
        if width < MIN_WIDTH or height < MIN_HEIGHT or self._columns < 4:
            self.text = Text("too small"[: max(width, 0)], appearance.colour("axis"))
            return
        shape = (self._rows, self._columns)
        self._chars = np.full(shape, " ", object)
        self._colours = np.full(shape, "", object)
        self._backs = np.full(shape, "", object)
        self._floor = ["─"] * self._columns
        self._backdrop()
        self._strokes()
        self._marks()
        self.text = Text("\n", no_wrap=True, overflow="crop").join(
            [*map(self._line, range(self._rows)), *self._x_axis()]
        )

    def share_at(self, column: int, row: int) -> tuple[float, float]:
        """Where a cell's centre is, as shares of the two axes."""
        return (column - self._gutter - 0.5) / self._columns, 1 - (row + 0.5) / self._rows

    def _column(self, value: Any) -> Ints:
        return _cell(self.x.place(value), self._columns)

    def _row(self, value: Any) -> Ints:
        return self._rows - 1 - _cell(self.y.place(value), self._rows)

    def _put(self, rows: Any, columns: Any, char: str, role: str) -> None:
        self._chars[rows, columns] = char
        self._colours[rows, columns] = self.appearance.colour(role)

    def _backdrop(self) -> None:
        chart = self.chart
        everything = slice(None)
        for kind in ("confinement", "doses", "rebound"):
            for start, end in getattr(chart, kind):
                if start < self.x.high and end > self.x.low:
                    span = slice(int(self._column(start)), int(self._column(end - 1e-6)) + 1)
                    self._floor[span] = SPAN_GLYPHS[kind] * (span.stop - span.start)
                    if shade := self.appearance.shade(kind):
                        self._backs[:, span] = shade
                    elif kind != "confinement":
                        self._chars[:, span] = SPAN_GLYPHS[kind]
                        self._colours[:, span] = "dim"
        for _, level in chart.horizontals:
            self._put(self._row(level), everything, "┄", "axis")
        for _, at in chart.verticals:
            if self.x.low <= at <= self.x.high:
                self._put(everything, self._column(at), "┆", "axis")
        if chart.cursor is not None and chart.cursor >= self.x.low:
            self._put(everything, self._column(chart.cursor), "│", "warn")
        if chart.heat:
            self._heat(chart.heat)

    def _heat(self, heat: Heat) -> None:
        across = _nearest(self.x.place(heat.x), self._columns)
        down = _nearest(self.y.place(heat.y), self._rows)[::-1]
        values = heat.values[np.ix_(down, across)]
        for edge, glyph, role in reversed(HEAT):
            rows, columns = np.nonzero(values < edge)
            self._put(rows, columns, glyph, role)

    def _strokes(self) -> None:
        layers = []
        colours = []
        for band in self.chart.bands:
            for edge in (band.low, band.high):
                layers.append(canvas.Layer(self.x.place(band.x), self.y.place(edge), "dotted"))
                colours.append(self.appearance.colour(band.role))
            if band.role == "campaign" and (shade := self.appearance.shade("band")):
                at = self.x.low + (np.arange(self._columns) + 0.5) / self._columns * (
                    self.x.high - self.x.low
                )
                low, high = (
                    self.y.place(np.interp(at, band.x, e, np.nan, np.nan))
                    for e in (band.low, band.high)
                )
                centres = 1 - (np.arange(self._rows)[:, None] + 0.5) / self._rows
                wide = (high - low) * self._rows > 1.5  # a thin band would shade stray cells
                self._backs[(centres >= low) & (centres <= high) & wide] = shade
        for series in self.chart.series:
            if series.stroke not in ("marks", "note", "note_below") and len(series.x):
                for layer, colour in self._layers(series):
                    layers.append(layer)
                    colours.append(colour)
        drawn = canvas.rasterise(layers, self._columns, self._rows, self.appearance.ascii)
        for row, cells in enumerate(drawn):
            for column, (char, number) in enumerate(cells):
                if number >= 0 and char != " ":
                    self._chars[row, column] = char
                    self._colours[row, column] = colours[number]

    def _layers(self, series: Series) -> list[tuple[canvas.Layer, str]]:
        x, y, ramp = self.x.place(series.x), self.y.place(series.y), series.ramp
        base = float(self.y.place(0))
        if series.stroke == "bars":  # one for each column of dots, so that they join up
            dots = 2 * self._columns
            chosen = _nearest(x, dots)
            x, y, ramp = (
                (np.arange(dots) + 0.5) / dots,
                y[chosen],
                None if ramp is None else ramp[chosen],
            )
        ends = ramp_range(self.chart)
        if ramp is None or ends is None:
            stroke = "points" if series.stroke == "samples" else series.stroke
            return [(canvas.Layer(x, y, stroke, base), self.appearance.colour(series.role))]
        steps = _cell((ramp - ends[0]) / (ends[1] - ends[0] or 1), RAMP_STEPS)
        return [
            (
                canvas.Layer(x[steps == step], y[steps == step], series.stroke, base),
                self.appearance.ramp(step),
            )
            for step in range(RAMP_STEPS)
        ]

    def _marks(self) -> None:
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
        """Put the pointer next to its point, and its words wherever no line is in the way."""
        pointer, words = series.mark[0], series.mark[1:]
        away = 1 if series.stroke == "note_below" else -1
        row = min(max(row + away, 0), self._rows - 1)
        self._write(row, column, pointer, series.role)
        size = len(words)
        centred = min(max(column - size // 2, 0), self._columns - size)
        places = [(row, column + 1), (row, column - size), (row + away, centred)]
        places += [(row - lift, centred) for lift in (2, 3)] + [(row, column + 5)]
        for line, first in places:
            inside = 0 <= line < self._rows and 0 <= first <= self._columns - size
            if inside and all(char in " ░┆┄" for char in self._chars[line, first : first + size]):
                self._write(line, first, words, series.role)
                return

    def _write(self, row: int, first: int, text: str, role: str) -> None:
        self._chars[row, first : first + len(text)] = list(text)
        self._colours[row, first : first + len(text)] = f"bold {self.appearance.colour(role)}"

    def _tag(self, series: Series, row: int, column: int) -> None:
        """Name a line beside its highest point, stepping aside for a tag that is already there."""
        tag = "".join(map(ascii_glyph, safe(series.mark)))[: min(6, self._columns // 4)]
        for shift in (1, -len(tag), 3, -len(tag) - 2, -len(tag) - 4, 5):
            first = column + shift
            around = self._chars[row, max(first - 1, 0) : first + len(tag) + 1]
            if 0 <= first <= self._columns - len(tag) and not any(
                char.isalnum() for char in around
            ):
                self._write(row, first, tag, series.role)
                return

    def _line(self, row: int) -> Text:
        label = self._labels.get(row)
        line = Text()
        line.append(
            f"{label or '':>{self._gutter}}{'┤' if label else '│'}", self.appearance.colour("axis")
        )
        cells = zip(self._chars[row], self._colours[row], self._backs[row], strict=True)
        for (colour, back), run in itertools.groupby(cells, lambda cell: cell[1:]):
            line.append("".join(cell[0] for cell in run), f"{colour} on {back}" if back else colour)
        return line

    def _x_axis(self) -> list[Text]:
        chart = self.chart
        columns = self._columns
        if chart.start_date:
            ticks = date_ticks(self.x, chart.start_date, columns // 10)
        else:
            ticks = self.x.ticks(int(np.clip(columns // 6, 2, 13)))
        labels = ""
        for at, label in ticks:
            column = int(_cell(at, columns))
            start = min(
                self._gutter + 1 + column - len(label) // 2, self._gutter + 1 + columns - len(label)
            )
            if start > len(labels) or not labels:
                labels = labels.ljust(start) + label
                if self._floor[column] == "─":
                    self._floor[column] = "┬"
        dim = self.appearance.colour("axis")
        return [Text(f"{'':>{self._gutter}}└{''.join(self._floor)}", dim), Text(labels, dim)]


def _cell(shares: Any, cells: int) -> Ints:
    return np.asarray(np.clip(np.nan_to_num(shares) * cells, 0, cells - 1), dtype=np.int64)


def _nearest(shares: Floats, cells: int) -> Ints:
    """For each cell, which of some rising shares of an axis is nearest to it."""
    return np.searchsorted((shares[1:] + shares[:-1]) / 2, (np.arange(cells) + 0.5) / cells)


def titled(chart: Chart, appearance: Appearance, width: int, height: int) -> Text:
    """A chart under its title and legend, for printing."""
    title = Text(appearance.text(chart.title), "bold")
    key = legend(chart, appearance, width)
    beside = title.cell_len + key.cell_len + 3 <= width
    head = Text.assemble(title, "   " if beside else "\n", key)
    return Text("\n", no_wrap=True, overflow="crop").join(
        [head, Drawing(chart, appearance, width, height).text]
    )

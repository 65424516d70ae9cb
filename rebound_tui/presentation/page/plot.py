"""A chart as the shapes of an SVG.

Shapes are placed in a square of SIDE units that the browser stretches to the page, and words are
placed in percent outside that square. So a chart fits any width, and its words keep their size.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rebound_tui.presentation import print_style
from rebound_tui.presentation.axes import ChartAxis, date_ticks, limits, ramp_range
from rebound_tui.presentation.descriptions.chart import SPANS, Chart, Heat, Series
from simulation.support.arrays import Floats

SIDE = 1000
_SHADES = 24  # of a colour scale; each is one path
_CROWD = 2000  # points, above which they are drawn small
_TAG_GAP = 0.12  # a tag's height, as a share of the smallest chart's


@dataclass(frozen=True)
class Shape:
    """An SVG path and its colour. `kind` is its class in the style sheet."""

    kind: str
    colour: str
    path: str


@dataclass(frozen=True)
class Label:
    """Text on a plot. `x` and `y` are percentages of the plot, from its top left."""

    text: str
    x: float
    y: float
    colour: str = ""
    kind: str = ""


@dataclass(frozen=True)
class ColourScale:
    """The key to a colour scale: what it measures, its end values and its colours."""

    label: str
    low: str
    high: str
    stops: tuple[str, ...]


@dataclass
class Plot:
    """All that the template needs to draw one chart."""

    chart: Chart
    across: ChartAxis
    up: ChartAxis
    shapes: list[Shape] = field(default_factory=list)
    words: list[Label] = field(default_factory=list)
    legend: dict[str, Shape] = field(default_factory=dict)
    scale: ColourScale | None = None

    def x_ticks(self, most: int) -> list[tuple[float, str]]:
        """The ticks of the x axis, each as its percentage from the left and its label."""
        start = self.chart.start_date
        ticks = date_ticks(self.across, start, most - 1) if start else self.across.ticks(most)
        return [(round(100 * at, 2), label) for at, label in ticks]

    def y_ticks(self) -> list[tuple[float, str]]:
        """The ticks of the y axis, each as its percentage from the top and its label."""
        return [(round(100 * (1 - at), 2), label) for at, label in self.up.ticks(6)]

    def add(self, kind: str, colour: str, path: str, label: str = "") -> None:
        """Add a shape on top of the others, with an entry in the legend if it has a label."""
        shape = Shape(kind, colour, path)
        if path:
            self.shapes.append(shape)
        if label:
            self.legend[label] = shape

    def x(self, values: Any) -> Floats:
        """Values of the x axis as SVG units from the left."""
        return np.round(SIDE * self.across.place(values), 1)

    def y(self, values: Any) -> Floats:
        """Values of the y axis as SVG units from the top."""
        return np.round(SIDE * (1 - self.up.place(values)), 1)


def plot(chart: Chart) -> Plot:
    """Turn a chart's description into SVG shapes and labels."""
    across, up = limits(chart)
    if not chart.heat:  # room for tags over the highest line, and under the lowest
        room = 0.08 * (up.high - up.low)
        up = ChartAxis(up.low and up.low - room, up.high + room, up.unit, up.log)
    made = Plot(chart, across, up)
    _backdrop(made)
    if chart.heat:
        _heat(made, chart.heat)
    for series in chart.series:
        _series(made, series)
    for label, at in chart.verticals:
        made.add("upright" if label else "zero", "#4b5563", f"M{made.x(at):g} 0V{SIDE}", label)
    for label, at in chart.horizontals:
        if np.isfinite(y := made.y(at)):
            made.add("dotted" if label else "zero", "#4b5563", f"M0 {y:g}H{SIDE}", label)
    groups = print_style.group_count(chart)
    for tag in print_style.tags(chart, across, up, _TAG_GAP):
        colour = print_style.colour(tag.series.role, groups)
        kind = "above end" if tag.x > 0.95 else "above"
        made.words.append(Label(tag.series.mark, 100 * tag.x, 100 * (1 - tag.y), colour, kind))
    return made


def _backdrop(made: Plot) -> None:
    chart = made.chart
    for kind, label in SPANS.items():
        if spans := getattr(chart, kind):
            top = SIDE * chart.gap_above(kind)
            path = "".join(box(made.x(first), made.x(last), top, SIDE) for first, last in spans)
            made.add("shade", print_style.LIGHT.shade(kind) or "", path, label)
    if gap := chart.gap:
        for role, edge in (("bad", np.maximum), ("good", np.minimum)):
            between = _between(made, gap.x, gap.theirs, edge(gap.ours, gap.theirs))
            made.add("band", print_style.colour(role), between)
    below: Any = 0
    for area in chart.stack:
        top = below + area.y
        between = _between(made, area.x, top - area.y, top)
        made.add(
            "area",
            print_style.colour(area.role, print_style.group_count(chart)),
            between,
            f"{area.label} ({area.share})",
        )
        below = top
    for band in chart.bands:
        between = _between(made, band.x, band.low, band.high)
        made.add("band", print_style.colour(band.role), between, "95% band")


def _between(made: Plot, days: Floats, low: Floats, high: Floats) -> str:
    x = made.x(np.concatenate([days, days[::-1]]))
    y = made.y(np.concatenate([low, high[::-1]]))
    return f"{_line(x, np.nan_to_num(y, nan=SIDE))}Z"


def _series(made: Plot, series: Series) -> None:
    colour = print_style.colour(series.role, print_style.group_count(made.chart))
    x = made.x(series.x)
    y = made.y(series.y)
    if series.stroke in ("note", "note_below"):
        _note(made, series, colour)
    elif series.stroke in print_style.LINES:
        if made.chart.stack and series.role == "baseline":  # a rim, so that it shows on dark layers
            made.add("solid", "#ffffffcc", _line(x, y))
        made.add(series.stroke, colour, _line(x, y), series.label)
    elif series.stroke == "bars":
        half = np.diff(np.sort(x)).min(initial=SIDE / 10) / 2
        zero = float(made.y(0))
        for shade, chosen in _by_colour(made, series, colour, np.isfinite(y)):
            pairs = zip(x[chosen], y[chosen], strict=True)
            path = "".join(box(at - half, at + half, zero, top) for at, top in pairs)
            made.add("cells", shade, path, series.label)
    else:
        kind = {"marks": "marks", "samples": "samples"}.get(series.stroke, "points")
        kind = "crowd" if kind == "points" and len(x) > _CROWD else kind
        for shade, chosen in _by_colour(made, series, colour, np.isfinite(x + y)):
            path = _dots(x[chosen], y[chosen], 4 if kind == "crowd" else 1)
            if kind == "marks":
                made.add("rims", "#ffffff", path)
            made.add(kind, shade, path, series.label)


def _note(made: Plot, series: Series, colour: str) -> None:
    x = made.x(series.x[:1])
    y = made.y(series.y[:1])
    if not np.isfinite(x + y).all():
        return
    made.add("samples", colour, _dots(x, y, 1))
    if text := series.mark.lstrip("▲▼ "):
        kind = "below" if series.stroke == "note_below" else "above"
        made.words.append(Label(text, 100 * x[0] / SIDE, 100 * y[0] / SIDE, colour, kind))


def _by_colour(made: Plot, series: Series, colour: str, shown: Any) -> Iterator[tuple[str, Any]]:
    """Each colour of a series, with a mask of the points that have it."""
    ends = ramp_range(made.chart)
    if series.ramp is None or ends is None:
        yield colour, shown
        return
    low, high = ends
    label = ChartAxis(low, high, "plain").label
    made.scale = ColourScale(made.chart.ramp_label, label(low), label(high), print_style.RAMP)
    steps = np.round((np.asarray(series.ramp) - low) / (high - low or 1) * _SHADES)
    for step in np.unique(steps[shown]):
        yield print_style.blend(print_style.RAMP, step / _SHADES), shown & (steps == step)


def _heat(made: Plot, heat: Heat) -> None:
    reach = max(float(np.nanmax(np.abs(heat.values), initial=0)), 1e-9)
    label = ChartAxis(-reach, reach, "change").label
    rounded = float(f"{reach:.2g}")
    made.scale = ColourScale("change", label(-rounded), label(rounded), print_style.DIVERGING)
    columns = _edges(made.x(heat.x))
    rows = _edges(made.y(heat.y))
    steps = np.round((heat.values / reach + 1) / 2 * _SHADES)
    for step in np.unique(steps[np.isfinite(steps)]):
        boxes = []
        for row, cells in enumerate(steps == step):
            # Neighbours of one colour are one box.
            changes = np.flatnonzero(np.diff(cells, prepend=False, append=False))
            for first, end in changes.reshape(-1, 2):
                boxes.append(box(columns[first], columns[end], rows[row], rows[row + 1]))
        made.add("cells", print_style.blend(print_style.DIVERGING, step / _SHADES), "".join(boxes))


def _edges(centres: Floats) -> Floats:
    ends = (0, SIDE) if centres[0] <= centres[-1] else (SIDE, 0)
    return np.concatenate([ends[:1], (centres[1:] + centres[:-1]) / 2, ends[1:]])


def box(left: Any, right: Any, top: Any, bottom: Any) -> str:
    """A rectangle as an SVG path."""
    return f"M{left:g} {top:g}H{right:g}V{bottom:g}H{left:g}Z"


def _line(x: Floats, y: Floats) -> str:
    """A line as an SVG path, broken where a value is missing. A lone value shows as a dot."""
    steps = []
    drawing = False
    for across, down in zip(x.tolist(), y.tolist(), strict=True):
        known = across == across and down == down
        if known:
            steps.append(f"L{across:g} {down:g}" if drawing else f"M{across:g} {down:g}h0")
        drawing = known
    return "".join(steps)


def _dots(x: Floats, y: Floats, grain: int) -> str:
    """Points as an SVG path, without repeats after rounding to `grain` units.

    Each is a stroke of no length, whose round ends stay round when the plot is stretched.
    """
    places = np.unique(np.round(np.column_stack([x, y]) / grain) * grain, axis=0)
    return "".join(f"M{across:g} {down:g}h0" for across, down in places.tolist())

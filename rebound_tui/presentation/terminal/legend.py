"""A chart's one-line legend, which reads out values when there is a cursor."""

import datetime as dt
import re

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import RAMP_STEPS, Appearance, safe
from rebound_tui.presentation.axes import ramp_range
from rebound_tui.presentation.descriptions.chart import SPANS, Chart, Series
from rebound_tui.presentation.terminal.canvas import ASCII_MARKERS
from rebound_tui.presentation.terminal.cells import Line
from rebound_tui.presentation.terminal.fills import gap_texture, texture

# How each kind of span is marked on the floor of a chart.
SPAN_GLYPHS = {
    "doses": "▀", "restriction": "▒", "confinement": "▒", "rebound": "▒", "recommended": "━",
}  # fmt: skip
SPAN_ROLES = {
    "doses": "campaign", "restriction": "warn", "confinement": "axis", "rebound": "bad",
    "recommended": "good",
}  # fmt: skip
# The names of the parts of a run and its baseline, by the columns that a legend needs for them.
_OVERLAPS = (
    (84, ("in both", "added: only with the {}", "prevented: only without it")),
    (66, ("in both", "added by the {}", "prevented by it")),
    (0, ("in both", "added", "prevented")),
)
_FEWEST_COLUMNS = 40  # that hold the shortest of those names, and the doses
_DIFFERENCE = {"added": "more with the {}", "prevented": "fewer"}
# Upper edges of the heat map's classes. Glyphs tell them apart without colour.
HEAT = (
    (-0.6, "█", "good"),
    (-0.4, "▓", "good"),
    (-0.2, "▒", "good"),
    (1e-9, "░", "good"),
    (0.4, "+", "bad"),
    (np.inf, "X", "bad"),
)

_SAMPLES = {"solid": "━", "dashed": "╌", "dotted": "┄", "points": "⠶", "bars": "▌"}


def _sample(series: Series, appearance: Appearance) -> str:
    return (
        series.mark
        if series.stroke in ("marks", "samples")
        else (ASCII_MARKERS if appearance.ascii else _SAMPLES)[series.stroke]
    )


def _entries(chart: Chart, appearance: Appearance, width: int) -> list[Text]:
    entries = []
    dim = appearance.colour("axis")
    if chart.cursor is not None:
        day = round(chart.cursor)
        entries.append(
            Text(
                str(chart.start_date + dt.timedelta(day)) if chart.start_date else f"day {day}",
                "bold",
            )
        )
    areas = chart.gap if not chart.log else None
    for series in reversed(chart.series):
        is_filled = areas or (chart.stack and series.role == "campaign")
        if series.label and not (is_filled and chart.cursor is None):
            label = safe(series.label)
            if chart.cursor is not None and len(series.x):
                value = float(np.interp(chart.cursor, series.x, series.y, np.nan, np.nan))
                label += f" {numbers.written(value, chart.y_unit)}" if value == value else " n/a"
            tagged = series.mark and series.stroke not in ("marks", "samples")
            prefix = (
                ""
                if tagged and series.mark == series.label
                else f"{series.mark if tagged else _sample(series, appearance)} "
            )
            if areas or (chart.stack and series.role == "campaign"):
                prefix = ""  # it has no line of its own
            entries.append(Text(prefix + label, appearance.colour(series.role)))
    if areas and chart.cursor is None:
        room = width - (len("  ▒ restriction") if chart.restriction else 0)
        names = next(names for least, names in _OVERLAPS if max(room, 0) >= least)
        overlap = dict(zip(("both", "added", "prevented"), names, strict=True))
        if chart.restriction and chart.doses and room < _FEWEST_COLUMNS:
            del overlap["both"]  # which is the easiest to guess
        for role, word in (_DIFFERENCE if areas.is_difference else overlap).items():
            swatch = (gap_texture(role, appearance), appearance.colour(role))
            entries.append(Text.assemble(swatch, f" {word.format(chart.subject)}"))
    if ends := ramp_range(chart):
        scale = Text(f"{chart.ramp_label} {numbers.plain(ends[0])} ", dim)
        for step in range(RAMP_STEPS):
            scale.append("█", appearance.ramp(step))
        entries.append(scale.append(f" {numbers.plain(ends[1])}"))
    if chart.heat:
        labels = [f"<{edge:.0%}" for edge, _, _ in HEAT[:3]] + ["<0", ">0", f">{HEAT[4][0]:+.0%}"]
        entries += [
            Text(f"{glyph} {label}", appearance.colour(role))
            for (_, glyph, role), label in zip(HEAT, labels, strict=True)
        ]
    entries += [
        Text.assemble((glyph, appearance.colour(SPAN_ROLES[kind])), f" {SPANS[kind]}")
        for kind, glyph in SPAN_GLYPHS.items()
        if getattr(chart, kind)
    ]
    if chart.bands:
        entries += [Text("┄ 95% band", appearance.colour(chart.bands[-1].role))]
    for glyph, lines in (("┆", chart.verticals), ("┄", chart.horizontals)):
        entries += [Text(f"{glyph} {label}", dim) for label in dict(lines) if label]
    return entries


def legend(chart: Chart, appearance: Appearance, width: int) -> Text:
    """A chart's legend on one line: as many entries as fit, with the most important first."""
    entries = _entries(chart, appearance, width)
    if chart.cursor is not None:
        readout = 1 + sum(bool(series.label) for series in chart.series)
        if sum(entry.cell_len + 1 for entry in entries[:readout]) > width + 1:
            # Values matter most: first the long names go, then the day, which the large chart has.
            entries = [
                Text(re.sub(r"(?<=^\W) [a-z ]+(?= )", "", one.plain), one.style)
                for one in entries[:readout]
            ]
            del entries[: sum(entry.cell_len + 1 for entry in entries) > width + 1]
    gap = "  " if sum(entry.cell_len + 2 for entry in entries) <= width + 2 else " "
    while entries and sum(entry.cell_len + len(gap) for entry in entries) > width + len(gap):
        entries.pop()
    return Text(gap).join(entries)


def stack_key(chart: Chart, appearance: Appearance, width: int) -> list[Line]:
    """Lines that name each area with its share, or with its value at the cursor."""
    lines: list[Line] = []
    used = width
    for number, area in enumerate(chart.stack):
        figure = area.share
        if chart.cursor is not None:
            value = float(np.interp(chart.cursor, area.x, area.y))
            figure = numbers.written(round(value), chart.y_unit)
        name = texture(number, appearance) + appearance.text(area.label)[:14]
        size = cell_len(name) + len(figure) + 1
        if used + size > width:
            lines.append([])
            used = 0
        lines[-1] += [(name, appearance.colour(area.role)), (f" {figure} ", "bold")]
        used += size + 1
    return lines

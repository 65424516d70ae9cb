"""Drawing charts as a PNG, PDF or SVG with matplotlib: the `figures` extra."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rebound_tui.presentation import print_style
from rebound_tui.presentation.appearance import safe
from rebound_tui.presentation.axes import date_ticks, limits, ramp_range
from rebound_tui.presentation.descriptions.chart import SPANS, Chart, Series
from rebound_tui.presentation.fonts import covering_fonts
from simulation.formats.writing import atomic
from simulation.support.extras import require_extra

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

_TITLE: Any = {"size": 12, "weight": "bold"}
_TITLE_INCHES = 0.25
_LINE_INCHES = 0.17
_MARGIN_INCHES = 0.2
_LEGEND_CHARACTERS = 94  # that fit across a panel
_LINES = {"solid": "-", "dashed": "--", "dotted": ":"}
_MARKERS = {"★": "*", "◆": "D", "e": "^", "l": "s"}
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 10,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "axes.ymargin": 0.11,  # room for a tag over the highest line
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
}


def save_picture(
    charts: Sequence[Chart], path: Path, title: str = "", lines: Sequence[str] = ()
) -> None:
    """Write charts as panels of one figure, under a title and `lines` that say what they show."""
    require_extra("figures", f"Writing {path.name}")
    import matplotlib
    from matplotlib.figure import Figure

    columns = 2 if len(charts) in (4, 6) else 1
    rows = len(charts) // columns
    width = 7.2 if columns == 1 else 10.5
    titles = textwrap.wrap(safe(title), int(width * 9.5))
    wrapped = [part for line in lines for part in textwrap.wrap(safe(line), int(width * 14.5))]
    head = _TITLE_INCHES * len(titles) + _LINE_INCHES * len(wrapped) + _MARGIN_INCHES
    height = head + (4.6 if rows == 1 else (2.8 if columns == 1 else 3.4) * rows)
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height))
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - head / height))
        for chart, axes in zip(
            charts, figure.subplots(rows, columns, squeeze=False).flat, strict=True
        ):
            _panel(chart, axes)
        top = height - _MARGIN_INCHES / 2
        for texts, inches, style in ((titles, _TITLE_INCHES, _TITLE), (wrapped, _LINE_INCHES, {})):
            for text in texts:
                figure.text(0.012, top / height, text, va="top", **style)
                top -= inches
        with covering_fonts(figure, path), atomic(path) as temporary:
            figure.savefig(temporary, dpi=200)


def _colour_map(stops: Sequence[str]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("", list(stops))


def _panel(chart: Chart, axes: Any) -> None:
    axis_colour = print_style.LIGHT.colour("axis")
    for kind, name in SPANS.items():
        for number, span in enumerate(getattr(chart, kind)):
            axes.axvspan(
                *span,
                ymax=1 - chart.gap_above(kind),
                color=print_style.LIGHT.shade(kind),
                linewidth=0,
                label=None if number else name,
            )
    for number, band in enumerate(chart.bands):
        label = None if number else "95% band"
        colour = print_style.colour(band.role)
        axes.fill_between(
            band.x, band.low, band.high, color=colour, alpha=0.22, linewidth=0, label=label
        )
    for draw, lines, dash in (
        (axes.axvline, chart.verticals, ":"),
        (axes.axhline, chart.horizontals, "-."),
    ):
        for number, (label, at) in enumerate(lines):
            first = label not in dict(lines[:number])
            draw(
                at,
                color=axis_colour,
                linestyle=dash if label else "-",
                linewidth=0.8,
                label=label if first else None,
            )
    if gap := chart.gap:
        for role, side in (("bad", gap.ours > gap.theirs), ("good", gap.ours < gap.theirs)):
            shading = {"color": print_style.colour(role), "alpha": 0.25, "linewidth": 0}
            axes.fill_between(gap.x, gap.ours, gap.theirs, side, **shading)
    if stack := chart.stack:
        axes.stackplot(
            stack[0].x,
            [area.y for area in stack],
            labels=[f"{safe(area.label)} ({area.share})" for area in stack],
            colors=[
                print_style.colour(area.role, print_style.group_count(chart)) for area in stack
            ],
            alpha=0.85,
            edgecolor="white",
            linewidth=0.3,
        )
    for series in chart.series:
        _series(chart, series, axes)
    if heat := chart.heat:
        reach = max(np.nanmax(np.abs(heat.values), initial=0), 1e-9)
        mesh = axes.pcolormesh(
            heat.x,
            heat.y,
            100 * heat.values,
            cmap=_colour_map(print_style.DIVERGING),
            vmin=-100 * reach,
            vmax=100 * reach,
            rasterized=True,
        )
        axes.figure.colorbar(mesh, ax=axes, label="change of the next peak (%)", pad=0.02)
    x, y = limits(chart)
    is_wide = axes.get_gridspec().ncols == 1
    axes.set(
        title=re.sub(" [↑→]", "", safe(chart.title)),
        xlabel="" if chart.start_date else chart.x_label,
        ylabel=chart.y_label,
        xlim=(x.low, x.high),
    )
    if chart.log:
        axes.set_yscale("log")
    elif chart.from_zero and y.low == 0:
        axes.set_ylim(bottom=0)
    for axis, scale in ((axes.xaxis, x), (axes.yaxis, y)):
        axis.set_major_formatter(lambda value, _, scale=scale: scale.label(round(float(value), 12)))
    if chart.start_date:
        ticks = date_ticks(x, chart.start_date, 8 if is_wide else 5)
        axes.set_xticks(
            [x.low + at * (x.high - x.low) for at, _ in ticks], [label for _, label in ticks]
        )
    for tag in print_style.tags(chart, x, y, 0.07):
        place = x.low + tag.x * (x.high - x.low)
        level = y.low + tag.y * (y.high - y.low)
        axes.annotate(
            safe(tag.series.mark),
            (place, 10**level if chart.log else level),
            xytext=(0, 2),
            textcoords="offset points",
            ha="right" if tag.x > 0.95 else "center",
            color=print_style.colour(tag.series.role, print_style.group_count(chart)),
            size=8,
            weight="bold",
        )
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        # Above the axes, under the title, where it can cover no data.
        above = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.1,
            "borderpad": 0,
        }
        room = _LEGEND_CHARACTERS * (1 if is_wide else 0.74)
        across = max(min(len(labels), int(room / (max(map(len, labels)) + 5))), 1)
        # A legend fills column by column, and is read row by row.
        order = sorted(range(len(labels)), key=lambda number: number % across)
        entries = ([found[::-1][number] for number in order] for found in (handles, labels))
        axes.legend(*entries, ncols=across, **above)
        axes.set_title(axes.get_title("left"), pad=5 + 12 * (1 + (len(labels) - 1) // across))


def _series(chart: Chart, series: Series, axes: Any) -> None:
    from matplotlib import cm, colors

    colour: Any = print_style.colour(series.role, print_style.group_count(chart))
    label = safe(series.label) or None
    if series.ramp is not None and (ends := ramp_range(chart)):
        scale = cm.ScalarMappable(colors.Normalize(*ends), _colour_map(print_style.RAMP))
        colour = scale.to_rgba(series.ramp)
        axes.figure.colorbar(scale, ax=axes, label=chart.ramp_label, pad=0.02)
    if series.stroke == "bars":
        axes.bar(
            series.x,
            series.y,
            np.diff(series.x).min(initial=10**6) if len(series.x) > 1 else 1,
            color=colour,
            label=label,
        )
    elif series.stroke == "points":
        size = 2 if len(series.x) > 2000 else 10
        axes.scatter(
            series.x, series.y, size, color=colour, linewidths=0, rasterized=True, label=label
        )
    elif series.stroke in ("note", "note_below"):
        below = series.stroke == "note_below"
        place = {"xytext": (0, -12 if below else 3), "textcoords": "offset points", "ha": "center"}
        axes.annotate(series.mark, (series.x[0], series.y[0]), color=colour, weight="bold", **place)
    elif series.stroke in ("marks", "samples"):
        marker = _MARKERS.get(series.mark, "o")
        size = 12 if series.stroke == "samples" else 110 if marker == "*" else 48
        axes.scatter(
            series.x,
            series.y,
            size,
            color=colour,
            marker=marker,
            edgecolors="white",
            linewidths=0 if series.stroke == "samples" else 0.4,
            label=label,
            zorder=3,
        )
    else:
        if chart.stack and series.role == "baseline":  # a rim, so that it shows on dark layers
            axes.plot(series.x, series.y, color="white", linewidth=2.2, alpha=0.8)
        axes.plot(
            series.x, series.y, _LINES[series.stroke], color=colour, linewidth=1.4, label=label
        )

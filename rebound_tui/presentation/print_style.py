"""What pictures and pages share: colours on white, and where the tags of lines go."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rebound_tui.presentation.appearance import RAMP_STEPS, Appearance
from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.descriptions.chart import Chart, Series

LIGHT = Appearance("light")
LINES = ("solid", "dashed", "dotted")
_HALF_TAG = 0.015  # half of a tag's width, as a share of the axis

# Colours for up to six groups. They differ in lightness as well as hue, and none is a hue that
# means good, bad or the campaign.
_FEW = ("#b08858", "#5b3fc4", "#d868a8", "#38284f", "#9a9de8", "#8c2860")
# More groups take their colours from this gradient, and every second one is darkened.
_MANY = ("#e8d8a0", "#a87858", "#c82878", "#f8a0e0", "#b830e8", "#3828d0", "#a0a8f8")
RAMP = tuple(LIGHT.ramp(step) for step in range(RAMP_STEPS))
DIVERGING = ("#00553d", "#5cc0a0", "#f7f7f7", "#f59a5c", "#b03a00")


def blend(stops: Sequence[str], at: float) -> str:
    """The colour at a share of the way along evenly spaced stops."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    places = np.linspace(0, 1, len(stops))
    return "#" + bytes(round(np.interp(at, places, one)) for one in channels.T).hex()


def colour(role: str, groups: int = 0) -> str:
    """A role's colour on white. A numbered role is one of `groups` ages or runs, which differ."""
    if not role.isdigit():
        return LIGHT.colour(role)
    number = int(role)
    if max(groups, number + 1) <= len(_FEW):
        return _FEW[number]
    hue = blend(_MANY, number / max(groups - 1, number))
    return blend((hue, "#000000"), 0.35) if number % 2 else hue


def group_count(chart: Chart) -> int:
    """How many numbered roles a chart has."""
    roles = [one.role for one in chart.series] + [area.role for area in chart.stack]
    return max((int(role) + 1 for role in roles if role.isdigit()), default=0)


@dataclass(frozen=True)
class Tag:
    """Where a line's name is written, as positions from 0 to 1 along the axes."""

    series: Series
    x: float
    y: float


def tags(chart: Chart, across: ChartAxis, up: ChartAxis, gap: float) -> list[Tag]:
    """A tag above each marked line, at its highest point that is clear of the other lines.

    A tag is `gap` high. A line with no room for one is named only in the legend.
    """
    lines = [
        (one, across.place(one.x), up.place(one.y))
        for one in chart.series
        if one.stroke in LINES and len(one.x)
    ]
    found = []
    for series, x, y in lines:
        if not series.mark:
            continue
        clear = np.isfinite(y)
        under_tag = x + np.array([[-_HALF_TAG], [0], [_HALF_TAG]])
        for other, their_x, their_y in lines:
            if other is not series:
                above = np.interp(under_tag, their_x, their_y, left=np.nan, right=np.nan) - y
                clear &= ~(above > -gap / 4).any(0) | ~(above < gap).any(0)
        preferred = clear & (np.asarray(series.x) >= series.mark_from)
        if clear.any():
            best = np.where(preferred if preferred.any() else clear, y, -np.inf).argmax()
            found.append(Tag(series, float(x[best]), float(y[best])))
    kept: list[Tag] = []
    for tag in sorted(found, key=lambda tag: -tag.y):
        width = 0.02 * (1 + len(tag.series.mark))
        if all(abs(tag.x - one.x) > width or abs(tag.y - one.y) > gap for one in kept):
            kept.append(tag)
    return kept

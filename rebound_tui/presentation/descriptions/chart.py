"""What a chart shows, apart from how it is drawn: in a terminal or as a picture."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from rebound_tui.presentation.numbers import Unit
from simulation.scenario.intervention import Span
from simulation.support.arrays import Floats

# Samples are points with a few of them drawn large. A note is its `mark`, written
# above or below one point.
Stroke = Literal[
    "solid", "dashed", "dotted", "points", "samples", "marks", "bars", "note", "note_below"
]

# The fields of a chart that shade spans, from the lowest layer, with their names in a legend.
SPANS = {
    "confinement": "confinement",
    "restriction": "restriction",
    "doses": "doses",
    "rebound": "rebound",
    "recommended": "recommended",
}


@dataclass(frozen=True, eq=False)
class Series:
    """A line, or a set of points. One without a label stays out of the legend."""

    label: str
    x: Any
    y: Any
    role: str = "campaign"
    stroke: Stroke = "solid"
    mark: str = ""  # for marks, their character; for a line, a tag at its highest point
    mark_from: float = 0.0  # the tag goes at this x or later, where there is room
    ramp: Any = None  # a value for each point or bar, which then sets its colour


@dataclass(frozen=True, eq=False)
class Band:
    """An interval around a line."""

    x: Floats
    low: Floats
    high: Floats
    role: str = "campaign"


@dataclass(frozen=True, eq=False)
class Gap:
    """The area between a run (`ours`) and its baseline (`theirs`), coloured by which is higher.

    A terminal draws it in place of the two lines. In a difference, the baseline is all zeros.
    """

    x: Floats
    ours: Floats
    theirs: Floats
    is_difference: bool = False


@dataclass(frozen=True, eq=False)
class Area:
    """One layer of a stack: its own height, and its `share` of the whole in words."""

    label: str
    x: Floats
    y: Floats
    role: str
    share: str = ""


@dataclass(frozen=True, eq=False)
class Heat:
    """A heat map of changes. `values` is (y, x)."""

    x: Sequence[float]
    y: Sequence[float]
    values: Floats


@dataclass(frozen=True, eq=False)
class Chart:
    """One panel of a figure. Later series are drawn over earlier ones."""

    title: str
    series: Sequence[Series] = ()
    y_unit: Unit = "count"
    x_unit: Unit = "plain"
    x_label: str = "day"
    y_label: str = ""
    ramp_label: str = ""
    ramp_values: Sequence[float] = ()  # more values for the colour scale to cover
    doses: Sequence[Span] = ()
    confinement: Sequence[Span] = ()
    bands: Sequence[Band] = ()
    verticals: Sequence[tuple[str, float]] = ()  # labelled reference lines
    horizontals: Sequence[tuple[str, float]] = ()
    heat: Heat | None = None
    start_date: dt.date | None = None
    from_zero: bool = True
    log: bool = False
    cursor: float | None = None
    rebound: Sequence[Span] = ()  # starts that rebound, shaded as doses are
    recommended: Sequence[Span] = ()  # starts that are advised, shaded as doses are
    gap: Gap | None = None
    stack: Sequence[Area] = ()  # from the bottom. Its top is the solid series of the campaign
    restriction: Sequence[Span] = ()
    subject: str = "campaign"  # what the run has and its baseline lacks, for the legend of a `gap`

    def gap_above(self, kind: str) -> float:
        """The share of the height that a kind of span leaves free, to show a restriction behind."""
        return 0.12 if kind == "doses" and self.restriction else 0.0

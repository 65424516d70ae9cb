"""Which days a run's charts show."""

import dataclasses
import math

import numpy as np

from rebound_tui.presentation.descriptions.chart import Band, Chart
from simulation.results.result import Result

Days = tuple[int, int]  # the first and the last

_MOVING = 0.04  # of the highest cases: a curve that stays this near its last value has settled
_MARGIN = 0.15  # of the days that are shown
_WORTH_CROPPING = 0.15  # of the run


def active_days(result: Result) -> Days | None:
    """The days on which something happens: the waves and the doses. None if that is nearly all.

    The ends are round numbers, so that the axis holds still while the campaign is edited.
    """
    days = result.scenario.days
    cases = result.model.main_series[0]
    curves = np.array([run.series[cases] for run in (result.run, result.baseline)])
    visible = _MOVING * curves.max()
    moved, unsettled = (
        np.flatnonzero((np.abs(curves - curves[:, [end]]) > visible).any(axis=0)) for end in (0, -1)
    )
    if not len(moved) or not len(unsettled):
        return None
    spans = (*result.dose_spans, *result.contact_spans, *result.restriction_spans)
    marks = [day for span in spans for day in span]
    if result.verdict in ("rebound", "no_rebound", "too_short"):
        marks += [run.outcomes.next_peak.day for run in (result.run, result.baseline)]
    first, last = min([moved[0], *marks]), max([unsettled[-1], *marks])
    margin = _MARGIN * (last - first)
    step = 10 ** math.floor(math.log10(max(last - first, 10) / 1.5))
    first = max(step * math.floor((first - margin) / step), 0)
    last = min(step * math.ceil((last + margin) / step), days)
    if first < _WORTH_CROPPING * days:
        first = 0
    return None if last - first > (1 - _WORTH_CROPPING) * days else (first, last)


def next_wave_days(result: Result) -> Days | None:
    """From the trough before the next wave to where the curves settle. None with no later wave."""
    if result.change["next_peak"] is None:
        return None
    last = (active_days(result) or (0, result.scenario.days))[1]
    return min(result.windows["cases"], last - 1), last


def cropped(chart: Chart, days: Days) -> Chart:
    """A chart of daily curves, over some of its days."""
    first, last = days
    part = slice(first, last + 1)
    series = []
    for one in chart.series:
        inside = (one.x >= first) & (one.x <= last)
        series.append(dataclasses.replace(one, x=one.x[inside], y=one.y[inside]))
    gap = chart.gap and dataclasses.replace(
        chart.gap, x=chart.gap.x[part], ours=chart.gap.ours[part], theirs=chart.gap.theirs[part]
    )
    return dataclasses.replace(
        chart,
        series=series,
        bands=[Band(one.x[part], one.low[part], one.high[part], one.role) for one in chart.bands],
        stack=[dataclasses.replace(one, x=one.x[part], y=one.y[part]) for one in chart.stack],
        gap=gap,
    )

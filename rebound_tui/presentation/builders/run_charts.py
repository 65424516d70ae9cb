"""The charts of a run."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.run_verdict import baseline_name, compared_peaks
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series, Stroke
from simulation import Peak
from simulation.outcomes.results import Result
from simulation.services.theory import Approximation

if TYPE_CHECKING:
    from simulation import Uncertainty

PIN_NAMES = "ABC"

_TITLES = {
    "cases": "Active cases",
    "icu": "In {care} by age",
    "deaths": "Deaths by age",
    "I": "Infected, I",
    "S": "Susceptible, S",
    "R": "Immune, R",
}


def pin_role(number: int) -> str:
    """The colour of a pinned run."""
    return str(number)


def run_charts(
    result: Result,
    *,
    pins: Sequence[Result] = (),
    uncertainty: Uncertainty | None = None,
    approximation: Approximation | None = None,
    log: bool = False,
    cursor: float | None = None,
    next_wave: bool = False,
) -> list[Chart]:
    """Three charts, each at its own scale, the infected first. `next_wave` crops the first two."""
    scenario = result.scenario
    run = result.run.series
    baseline = result.baseline.series
    days = run["day"]
    dosed = bool(result.dose_spans)
    compared_with = baseline_name(result) if result.baseline_dose_spans else "baseline"
    charts = []
    names = result.model.main_series
    for name in names:
        series = list[Series]()
        bands = list[Band]()
        if name in ("icu", "deaths"):
            for number, age in reversed(list(enumerate(scenario.ages))):
                if dosed:
                    series.insert(
                        0, Series("", days, baseline[f"{name}_{age}"], str(number), "dashed")
                    )
                series.append(Series(age, days, run[f"{name}_{age}"], str(number), mark=age))
            if dosed and cursor is None:
                series.insert(0, Series(compared_with, [], [], "baseline", "dashed"))
        else:
            if dosed:
                series.append(Series(compared_with, days, baseline[name], "baseline", "dashed"))
            for number, pin in reversed(list(enumerate(pins))):
                tag = PIN_NAMES[number]
                values = pin.run.series
                series.append(
                    Series(
                        tag,
                        values["day"],
                        values[name],
                        pin_role(number),
                        mark=tag,
                        mark_from=pin.run.outcomes.next_peak.day,
                    )
                )
            series.append(Series("campaign" if dosed else "no campaign", days, run[name]))
            if name == names[0] and not pins:
                series += _peak_marks(result)
            if approximation and name in ("S", "I"):
                # It ends at I = 1 - μ/β, far above any real wave, which would flatten the chart.
                shown = 1.05 * result.run.outcomes.highest.value >= approximation.I
                curve = getattr(approximation, name)[shown]
                series.append(
                    Series("theory", approximation.days[shown], curve, "1", "dashed", mark="T")
                )
            if uncertainty:
                low, high = uncertainty.baseline_bands[name]
                bands = [Band(days, low, high, "baseline")] if dosed else []
                bands.append(Band(days, *uncertainty.bands[name]))
        title = _TITLES[name].format(care=scenario.care_name)
        capacity = result.model.scale.icu_capacity if name == "icu" else None
        if capacity:
            series.append(Series("all", days, run[name]))
        charts.append(
            Chart(
                f"{title}, log" if log else title,
                series,
                numbers.unit_of(scenario),
                y_label="people" if result.model.unit == "people" else "share of people",
                doses=result.dose_spans,
                confinement=result.confinement_spans,
                bands=bands,
                horizontals=[("capacity", capacity)] if capacity else [],
                start_date=scenario.start_date,
                log=log,
                cursor=cursor,
            )
        )
    if approximation:
        charts[0] = dataclasses.replace(
            charts[0], verticals=[("theory's peak", approximation.rebound.day)]
        )
    if cursor is not None:  # a crowded legend leaves the day out
        title = f"{charts[0].title}, {numbers.day(scenario, cursor)}"
        charts[0] = dataclasses.replace(charts[0], title=title)
    if next_wave:
        later = result.change["next_peak"] is not None
        charts[:2] = [
            _cropped(chart, result.windows["icu" if name == "icu" else "cases"] if later else 0)
            for chart, name in zip(charts, names[:2], strict=False)
        ]
    return charts


def _peak_marks(result: Result) -> list[Series]:
    """Pointers at the two peaks that were compared: filled for the run, hollow for the baseline."""
    if not (compared := compared_peaks(result)):
        return []
    ours, theirs, change = compared
    label = "" if change is None else numbers.change(change)
    role = "bad" if ours.value > theirs.value else "good"

    def pointer(peak: Peak, role: str, stroke: Stroke, mark: str) -> Series:
        return Series("", np.array([peak.day]), np.array([peak.value]), role, stroke, mark)

    if ours.value >= theirs.value:
        return [
            pointer(theirs, "baseline", "note_below", "△"),
            pointer(ours, role, "note", f"▼{label}"),
        ]
    return [
        pointer(theirs, "baseline", "note", "▽"),
        pointer(ours, role, "note_below", f"▲{label}"),
    ]


def _cropped(chart: Chart, day: int) -> Chart:
    """A chart from a day on, no longer pinned to zero, so that small differences show."""
    series = [
        dataclasses.replace(one, x=one.x[one.x >= day], y=one.y[one.x >= day])
        if len(one.x)
        else one
        for one in chart.series
    ]
    bands = [Band(one.x[day:], one.low[day:], one.high[day:], one.role) for one in chart.bands]
    title = f"{chart.title}, next wave" if day > 0 else chart.title
    return dataclasses.replace(chart, title=title, series=series, bands=bands, from_zero=False)

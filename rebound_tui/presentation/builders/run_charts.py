"""The charts of a run."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.cropping import Days, cropped
from rebound_tui.presentation.builders.run_ages import (
    BY_AGE,
    age_groups,
    age_label,
    age_stack,
    group_curve,
)
from rebound_tui.presentation.builders.run_verdict import baseline_name, compared_peaks
from rebound_tui.presentation.builders.words import series_title
from rebound_tui.presentation.descriptions.chart import Band, Chart, Gap, Series
from simulation import Peak
from simulation.models.sirs.theory import Approximation
from simulation.outcomes.assessment import is_slight
from simulation.outcomes.records import sir_curves
from simulation.results.pair import Run
from simulation.results.result import Result
from simulation.support.arrays import Floats

if TYPE_CHECKING:
    from simulation import Uncertainty

PIN_NAMES = "ABC"

SURPLUS = "surplus"  # the name of the chart of susceptibility less the baseline's
TOGETHER = "SIR"  # the name of the chart that has S, I and R


def pin_role(number: int) -> str:
    """The colour of a pinned run."""
    return str(number)


def run_charts(
    result: Result,
    names: Sequence[str] | None = None,
    *,
    pins: Sequence[Result] = (),
    uncertainty: Uncertainty | None = None,
    approximation: Approximation | None = None,
    log: bool = False,
    cursor: float | None = None,
    days: Days | None = None,
    difference: bool = False,
) -> list[Chart]:
    """A chart for each name, each at its own scale. By default the model's three, cases first.

    A name is a series, SURPLUS or TOGETHER. With `days`, all but the deaths are cropped to those.
    """
    cases = result.model.main_series[0]
    charts = []
    for name in names or result.model.main_series:
        if name == SURPLUS:
            chart = _surplus(result, pins)
        elif name == TOGETHER:
            chart = _together(result, difference, log)
        elif difference:
            chart = _difference(result, name, pins)
        else:
            chart = _levels(result, name, pins, log)
            chart = _with_bands(chart, result, name, uncertainty)
            if approximation and name in ("S", "I"):
                chart = _with_theory(chart, result, name, approximation)
        title = chart.title
        if cursor is not None and name == cases:  # a crowded legend leaves the day out
            title += f", {numbers.day(result.scenario, cursor)}"
        chart = dataclasses.replace(chart, title=title, cursor=cursor)
        if days and name != "deaths":  # whose last value is the answer
            chart = cropped(chart, days)
        charts.append(chart)
    return charts


def _curve(run: Run, name: str) -> Floats:
    return sir_curves(run.series)[name] if name in ("S", "I", "R") else run.series[name]


def _frame(result: Result, name: str, title: str, series: Sequence[Series]) -> Chart:
    """What all of a run's charts share."""
    unit = "people" if result.model.unit == "people" else "share of people"
    return Chart(
        title,
        series,
        "plain" if name == "r_t" else numbers.unit_of(result.scenario),
        y_label="" if name == "r_t" else unit,
        doses=result.dose_spans,
        confinement=result.contact_spans,
        restriction=result.restriction_spans,
        subject=result.plan_name,
        start_date=result.scenario.start_date,
    )


def _pin_lines(pins: Sequence[Result], curve: Callable[[Result], Floats]) -> list[Series]:
    return [
        Series(
            PIN_NAMES[number],
            pin.run.series["day"],
            curve(pin),
            pin_role(number),
            mark=PIN_NAMES[number],
            mark_from=pin.windows["cases"] if pin.change["next_peak"] is not None else 0,
        )
        for number, pin in reversed(list(enumerate(pins)))
    ]


def _levels(result: Result, name: str, pins: Sequence[Result], log: bool) -> Chart:
    """The run beside its baseline."""
    days = result.run.series["day"]
    ours = _curve(result.run, name)
    theirs = _curve(result.baseline, name)
    by_age = name in BY_AGE
    series = []
    if result.has_intervention:
        label = baseline_name(result) if result.baseline_dose_spans else "baseline"
        series.append(Series(label, days, theirs, "baseline", "dashed"))
    series += _pin_lines(pins, lambda pin: _curve(pin.run, name))
    # Pins take the colours that ages have, and areas cannot be stacked on a log scale.
    stack = age_stack(result, name) if by_age and not pins else []
    if log:
        series += [Series(area.label, days, area.y, area.role, mark=area.label) for area in stack]
    own = (
        "all ages"
        if stack
        else result.plan_name
        if result.has_intervention
        else f"no {result.plan_name}"
    )
    series.append(Series(own, days, ours))
    is_main = name == result.model.main_series[0]
    if is_main and not pins:
        series += _peak_marks(result)
    title = series_title(result.scenario, name)
    areas = result.has_intervention and is_main and not pins
    if areas and not log:
        title = f"{title.partition(',')[0]}, with and without the {result.plan_name}"
    elif by_age:
        title = f"{title}: {_total(result, name)}"
    elif name == "r_t":
        title += ": cases grow above 1"
    capacity = result.model.thresholds.icu_capacity if name == "icu" else None
    levels = [("beds", capacity)] if capacity else [("1", 1.0)] if name == "r_t" else []
    return dataclasses.replace(
        _frame(result, name, f"{title}, log" if log else title, series),
        horizontals=levels,
        from_zero=name not in ("S", "R", "r_t"),
        log=log,
        gap=Gap(days, ours, theirs) if areas else None,
        stack=() if log else stack,
    )


def _together(result: Result, difference: bool, log: bool) -> Chart:
    """S, I and R as three plain lines, or each less the baseline's."""
    days = result.run.series["day"]
    series = [
        Series(
            label,
            days,
            _curve(result.run, name) - (_curve(result.baseline, name) if difference else 0),
            role,
            mark=name,
            mark_from=days[-1] / 20,
        )
        for name, label, role in (
            ("R", "immune", "1"),
            ("I", "infected", "2"),
            ("S", "susceptible", "0"),
        )
    ]
    title = "S, I and R"
    if difference:
        title += ", less the baseline"
    else:
        title += f", with the {result.plan_name}" * result.has_intervention + ", log" * log
    return dataclasses.replace(_frame(result, "S", title, series), log=log and not difference)


def _total(result: Result, name: str) -> str:
    """The highest value of all ages together, and its change."""
    text = numbers.count(result.run.series[name].max())
    if name == "icu":
        first = result.model.thresholds.load_from
        text = f"at most {numbers.count(result.run.series[name][first:].max())}"
        text += f" from {numbers.day(result.scenario, first)}" * bool(first)
    if result.verdict == "no_doses":
        return text
    return f"{text}, {numbers.change(result.change['highest_icu' if name == 'icu' else name])}"


def _with_bands(
    chart: Chart,
    result: Result,
    name: str,
    uncertainty: Uncertainty | None,
) -> Chart:
    """A chart with any bands that its series has."""
    days = result.run.series["day"]
    bands = []
    if uncertainty and name in uncertainty.bands:
        if result.has_intervention and name in uncertainty.baseline_bands:
            low, high = uncertainty.baseline_bands[name]
            bands.append(Band(days, low, high, "baseline"))
        bands.append(Band(days, *uncertainty.bands[name]))
    if not bands:
        return chart
    return dataclasses.replace(chart, bands=bands, gap=None)


def _with_theory(chart: Chart, result: Result, name: str, approximation: Approximation) -> Chart:
    # It ends at I = 1 - μ/β, far above any real wave, which would flatten the chart.
    shown = 1.05 * result.run.outcomes.highest.value >= approximation.I
    curve = getattr(approximation, name)[shown]
    theory = Series("theory", approximation.days[shown], curve, "1", "dashed", mark="T")
    peak = [("theory's peak", approximation.rebound.day)] if name == "I" else []
    return dataclasses.replace(chart, series=[*chart.series, theory], verticals=peak, gap=None)


def _difference(result: Result, name: str, pins: Sequence[Result]) -> Chart:
    """The run less its baseline, and each pin less its own."""

    def less(one: Result) -> Floats:
        return _curve(one.run, name) - _curve(one.baseline, name)

    days = result.run.series["day"]
    series = _pin_lines(pins, less)
    title = series_title(result.scenario, name)
    by_age = name in BY_AGE and not pins
    if by_age:
        for number, group in enumerate(age_groups(result)):
            change = group_curve(result.run, name, group) - group_curve(
                result.baseline, name, group
            )
            series.append(Series(age_label(result, group), days, change, str(number)))
        title += " by age"
    series.append(Series("all ages" if by_age else result.plan_name, days, less(result)))
    return dataclasses.replace(
        _frame(result, name, f"{title}, less the baseline", series),
        horizontals=[("", 0)],
        # More immune people are not worse, so R gets no colours that say so.
        gap=None if pins or by_age or name == "R" else Gap(days, less(result), 0 * days, True),
    )


def _surplus(result: Result, pins: Sequence[Result]) -> Chart:
    """The difference in susceptibility, pointing at the figure that the cause quotes."""
    chart = _difference(result, "susceptibility", pins)
    series = list(chart.series)
    cause = result.cause
    if cause.day is not None and cause.susceptible and not pins:
        figure = numbers.written(cause.susceptible, chart.y_unit)
        at = (np.array([cause.day]), np.array([cause.susceptible]))
        if cause.susceptible > 0:
            series.append(Series("", *at, "bad", "note", f"▲ +{figure}"))
        else:
            series.append(Series("", *at, "good", "note_below", f"▼ {figure}"))
    return dataclasses.replace(chart, title="Why: susceptible people", series=series)


def _peak_marks(result: Result) -> list[Series]:
    """The two peaks that were compared. The run's has its change and an arrow of that sign."""
    if not (compared := compared_peaks(result)):
        return []
    ours, theirs, change = compared
    rises = ours.value > theirs.value
    role = "good" if not rises else "baseline" if is_slight(change) else "bad"
    label = "" if change is None else f"{'▲' if rises else '▼'} {numbers.change(change)}"

    def note(peak: Peak, role: str, mark: str) -> Series:
        return Series("", np.array([peak.day]), np.array([peak.value]), role, "note", mark)

    # Where the run has a wave there too, a name above it could be read as either's.
    is_apart = result.run.series[result.model.main_series[0]][round(theirs.day)] < theirs.value / 2
    name = baseline_name(result) if result.baseline_dose_spans else f"no {result.plan_name}"
    return [
        note(ours, role, label.removeprefix("▼ 0.0%")),
        note(theirs, "baseline", name if is_apart else ""),
    ]

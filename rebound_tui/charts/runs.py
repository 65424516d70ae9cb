"""The charts of a run."""

import dataclasses
from collections.abc import Sequence

from rebound_tui.charts.numbers import unit_of
from rebound_tui.charts.spec import Band, Chart, Series
from simulation.inference.posterior import Uncertainty
from simulation.results import Result
from simulation.sirs.theory import Approximation

PIN_NAMES = "ABC"

_TITLES = {
    "cases": "Active cases",
    "icu": "In ICU by age",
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
) -> list[Chart]:
    """Three charts, each at its own scale, the infected first."""
    scenario, run, baseline = result.scenario, result.run.series, result.baseline.series
    days, dosed, charts = run["day"], bool(result.dose_spans), []
    for name in ("cases", "icu", "deaths") if scenario.ages else ("I", "S", "R"):
        series, bands = list[Series](), list[Band]()
        if name in ("icu", "deaths"):
            for number, age in reversed(list(enumerate(scenario.ages))):
                if dosed:
                    series.insert(
                        0, Series("", days, baseline[f"{name}_{age}"], str(number), "dashed")
                    )
                series.append(Series(age, days, run[f"{name}_{age}"], str(number), mark=age))
            if dosed and cursor is None:
                series.insert(0, Series("baseline", [], [], "baseline", "dashed"))
        else:
            if dosed:
                series.append(Series("baseline", days, baseline[name], "baseline", "dashed"))
            for number, pin in reversed(list(enumerate(pins))):
                tag, values = PIN_NAMES[number], pin.run.series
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
            if approximation and name in ("S", "I"):
                # It ends at I = 1 - μ/β, far above any real wave, which would flatten the chart.
                shown = 1.05 * result.run.outcomes.highest.value >= approximation.I
                curve = getattr(approximation, name)[shown]
                series.append(
                    Series("theory", approximation.days[shown], curve, "1", "dashed", mark="T")
                )
            if uncertainty:
                low, high = uncertainty.baseline_bands[name]
                bands = [Band(days, low, high, "baseline")] * dosed
                bands.append(Band(days, *uncertainty.bands[name]))
        charts.append(
            Chart(
                _TITLES[name] + ", log" * log,
                series,
                unit_of(scenario),
                y_label="people" if scenario.ages else "share of people",
                doses=result.dose_spans,
                confinement=result.confinement_spans,
                bands=bands,
                start_date=scenario.start_date,
                log=log,
                cursor=cursor,
            )
        )
    if approximation:
        charts[0] = dataclasses.replace(
            charts[0], verticals=[("theory's peak", approximation.rebound.day)]
        )
    return charts

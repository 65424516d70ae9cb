"""The charts of a fit: each series beside its observations, and the drift."""

import numpy as np

from rebound_tui.presentation.builders.words import series_title
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series
from simulation import Fit
from simulation.inference.fit import Curve
from simulation.inference.fit_warnings import MOST_DRIFT

_COUNTS = {
    "new_cases": "New cases",
    "total_cases": "New cases",
    "admissions": "Admissions",
    "new_deaths": "Deaths",
    "deaths": "Deaths",
}
_PERIODS = {1: "a day", 7: "a week"}
_REGULAR = 0.9  # share of the reports that must be one period apart for a title to name it


def fit_charts(fit: Fit) -> list[Chart]:
    """A chart for each observed series, and then one of any drift."""
    charts = [_series_chart(fit, name, curve) for name, curve in fit.curves.items()]
    return [*charts, _drift_chart(fit)] if fit.drift else charts


def _title(fit: Fit, name: str, curve: Curve) -> str:
    if curve.period is None:
        return series_title(fit.scenario, name)
    regular = (np.diff(curve.days) == curve.period).mean() >= _REGULAR
    period = _PERIODS.get(curve.period) if regular else None
    return f"{_COUNTS.get(name, name)} {period or 'between reports'}"


def _series_chart(fit: Fit, name: str, curve: Curve) -> Chart:
    days = np.arange(float(len(curve.fitted)))
    drawn = days >= (curve.days[0] if curve.period else 0)
    series = [Series("fit", days[drawn], curve.fitted[drawn])]
    bands = []
    if curve.observed_low is not None and curve.observed_high is not None:
        bands.append(Band(curve.days, curve.observed_low, curve.observed_high, "baseline"))
        series.insert(0, Series("95% of reports", [], [], "baseline", "dotted"))
    if curve.low is not None and curve.high is not None:
        bands.append(Band(days[drawn], curve.low[drawn], curve.high[drawn]))
    series.append(Series("observed", curve.days, curve.observed, "1", "samples", "•"))
    verticals = []
    if (later := fit.forecasts.get(name)) and fit.until is not None:
        verticals.append(("fitted to here", float(fit.until)))
        if later.low is not None and later.high is not None:
            bands.append(Band(later.days, later.low, later.high, "baseline"))
        simple = ("last value", later.last_value)
        if later.earlier_seasons is not None:
            simple = ("past seasons", later.earlier_seasons)
        series.insert(0, Series(simple[0], later.days, simple[1], "2", "dashed"))
        series.append(Series("forecast", later.days, later.model, stroke="dashed"))
        series.append(Series("held back", later.days, later.observed, "3", "samples", "•"))
    return Chart(
        _title(fit, name, curve),
        series,
        y_label="people",
        bands=bands,
        verticals=verticals,
        start_date=fit.scenario.start_date,
    )


def _drift_chart(fit: Fit) -> Chart:
    days = np.array([0.0, *fit.drift])
    mode, low, high = (
        np.array([1.0, *(getattr(one, part) for one in fit.drift.values())], dtype=float)
        for part in ("mode", "low", "high")
    )
    passed = [limit for limit in (1 / MOST_DRIFT, MOST_DRIFT) if mode.min() < limit < mode.max()]
    return Chart(
        "Drift: factor on contacts",
        [Series("fit", days, mode)],
        "plain",
        y_label="factor",
        bands=[] if fit.converged is None else [Band(days, low, high)],
        horizontals=[("no drift", 1.0), *(("too far", limit) for limit in passed)],
        start_date=fit.scenario.start_date,
        from_zero=False,
    )

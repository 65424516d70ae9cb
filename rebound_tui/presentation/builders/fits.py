"""The charts, verdict and table of a fit."""

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series
from rebound_tui.presentation.descriptions.table import Table, table
from rebound_tui.presentation.descriptions.words import Verdict, verdict
from simulation import Fit

TITLES = {"cases": "Active cases", "icu": "In ICU", "deaths": "Deaths"}


def fit_charts(fit: Fit) -> list[Chart]:
    """Each observed series with the fitted curve and its band."""
    charts = []
    for name, curve in fit.curves.items():
        days = np.arange(float(len(curve.fitted)))
        series = [
            Series("fit", days, curve.fitted),
            Series("observed", curve.days, curve.observed, "1", "samples", "•"),
        ]
        bands = (
            [] if curve.low is None or curve.high is None else [Band(days, curve.low, curve.high)]
        )
        charts.append(
            Chart(
                TITLES.get(name, name),
                series,
                y_label="people",
                bands=bands,
                start_date=fit.scenario.start_date,
            )
        )
    return charts


def _short(key: str) -> str:
    return key.partition(".")[2] or key


def fit_verdict(fit: Fit) -> Verdict:
    """Whether to trust a fit, and how close it is."""
    word, role = {
        True: ("CONVERGED", "good"),
        False: ("NOT CONVERGED", "bad"),
        None: ("MODE ONLY", "warn"),
    }[fit.converged]
    parts = [
        f"RMSE {numbers.count(curve.rmse)} on {len(curve.days)} values of {name}"
        for name, curve in fit.curves.items()
    ]
    if fit.skipped:
        parts.append(f"{fit.skipped} missing reports skipped")
    return verdict(word, role, *parts)


def fit_table(fit: Fit) -> Table:
    """A row a parameter, and the pairs that trade off."""
    if fit.converged is None:
        return table(
            ["Parameter", "Mode"],
            [[_short(n), numbers.plain(e.mode, 4)] for n, e in fit.parameters.items()],
        )
    rows = [
        [
            _short(name),
            numbers.plain(one.mode),
            numbers.plain(one.median),
            f"{numbers.plain(one.low or 0)} to {numbers.plain(one.high or 0)}",
            f"{one.rhat:.3f}",
            f"{one.ess:,.0f}",
        ]
        for name, one in fit.parameters.items()
    ]
    headings = ["Parameter", "Mode", "Median", "95% interval", "R-hat", "ESS"]
    pairs = ", ".join(f"{_short(a)} and {_short(b)} ({r:+.2f})" for a, b, r in fit.correlated)
    return table(headings, rows, remark=f"Strongly correlated: {pairs}" if pairs else "")

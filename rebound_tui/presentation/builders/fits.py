"""The charts and tables of a fit, and of a sensitivity analysis."""

import numpy as np
from rich.console import Group
from rich.table import Table
from rich.text import Text

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders.run_tables import table
from rebound_tui.presentation.builders.words import badge
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series
from simulation.inference.fit import Fit
from simulation.inference.sensitivity import Influence, Sensitivity

VISIBLE_SWING = 5e-4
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


def fit_verdict(fit: Fit, appearance: Appearance) -> Text:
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
    parts += [f"{fit.skipped} missing reports skipped"] * bool(fit.skipped)
    return badge(word, role, appearance).append(" · ".join(parts))


def fit_table(fit: Fit, appearance: Appearance) -> Table | Group:
    """A row a parameter, and the pairs that trade off."""
    if fit.converged is None:
        return table(
            ["Parameter", "Mode"],
            [[_short(n), numbers.plain(e.mode, 4)] for n, e in fit.parameters.items()],
            appearance,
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
    remark = [Text(appearance.text(f"Strongly correlated: {pairs}"))] * bool(pairs)
    return Group(table(headings, rows, appearance), *remark)


def influence_chart(found: Sensitivity, appearance: Appearance, width: int) -> Table:
    """Inputs by rank, with bars from the scenario's own change to the lowered and raised ones."""
    moving = [one for one in found.inputs if one.swing >= VISIBLE_SWING]
    seen = [0, found.change, *(v for one in moving for v in (one.low, one.high) if v is not None)]
    cells = int(np.clip(width - max((len(one.key) for one in moving), default=0) - 29, 8, 60))

    def cell(value: float) -> int:
        return round((value - min(seen)) / (max(seen) - min(seen) or 1) * (cells - 1))

    def bar(one: Influence) -> Text:
        drawn = [(" ", "")] * cells
        sides = [
            (v, glyph, role)
            for v, glyph, role in ((one.low, "░", "0"), (one.high, "█", "1"))
            if v is not None
        ]
        for value, glyph, role in sorted(sides, key=lambda side: -abs(side[0] - found.change)):
            first, last = sorted((cell(value), cell(found.change)))
            drawn[first : last + 1] = [(glyph, appearance.colour(role))] * (last + 1 - first)
        drawn[cell(0)] = ("│", appearance.colour("axis"))
        return Text.assemble(*drawn)

    flip = Text("flips", f"bold {appearance.colour('bad')}")
    rows = [
        [
            one.key,
            numbers.change(one.low),
            numbers.change(one.high),
            bar(one),
            flip if one.flips else "",
        ]
        for one in moving
    ]
    share = numbers.share(found.range)
    built = table(
        ["Input", f"░ -{share}", f"█ +{share}", "│ marks no change", ""], rows, appearance
    )
    built.columns[3].justify = "left"
    return built

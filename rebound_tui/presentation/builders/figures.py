"""The charts of the paper's figures."""

import dataclasses
from collections.abc import Callable

import numpy as np

from rebound_tui.presentation.builders import sweep_charts
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.descriptions.chart import Chart, Series, Stroke
from simulation.paper.study import Figure

_STROKES: tuple[Stroke, ...] = ("solid", "dashed", "dotted")


def _lines(figure: Figure, x: str, columns: dict[str, str]) -> list[Series]:
    """Columns by label, told apart by colour, stroke and a tag."""
    return [
        Series(
            label,
            figure.table[x],
            figure.table[column],
            str(n),
            _STROKES[n % 3],
            label if len(label) < 5 else "",
        )
        for n, (label, column) in enumerate(columns.items())
    ]


def _regimes(figure: Figure) -> list[Chart]:
    lines = [("critical rates", rate) for rate in figure.marks["critical"]]
    panels = {
        "S and R at equilibrium: coexistence, eradication, total immunity": "SR",
        "I at equilibrium": "I",
    }
    return [
        Chart(
            title,
            _lines(figure, "rate", {n: n for n in names}),
            "share",
            x_label="vaccination rate α (per day)",
            y_label="share of people",
            verticals=lines,
        )
        for title, names in panels.items()
    ]


def _rebound(figure: Figure) -> list[Chart]:
    return [
        Chart(
            f"{' and '.join(names)}, {regime} (rate {rate})",
            _lines(figure, "day", {n: f"{n}_{regime}" for n in names}),
            "share",
            y_label="share of people",
            doses=figure.marks["doses"],
        )
        for names in ("I", "SR")
        for regime, rate in (("coexistence", 0.003), ("eradication", 0.008))
    ]


def _timing(figure: Figure) -> list[Chart]:
    baseline = figure.marks["baseline"]
    last = int(figure.table["start"][-1]) + 2
    bars = [
        dataclasses.replace(
            sweep_charts.best_by_start(sweep), title=f"Best next peak by start day: {policy} policy"
        )
        for policy, sweep in figure.marks["sweeps"].items()
    ]
    infected = Series("", baseline["day"][1:last], baseline["I"][1:last], "baseline")
    return [
        Chart(
            "Infected without a campaign",
            [infected],
            "share",
            y_label="share of people",
            verticals=bars[0].verticals,
        ),
        *bars,
    ]


def _strategies(figure: Figure) -> list[Chart]:
    sweep = figure.marks["sweep"]
    objectives = figure.marks["objectives"]
    return [
        sweep_charts.scatter(
            sweep, objectives, sweep.front(objectives), front_only="front" in figure.marks
        )
    ]


def _approximation(figure: Figure) -> list[Chart]:
    rebound = figure.marks["rebound"]
    table = figure.table
    near = table["I_approximate"] < 1.5 * table["I"].max()  # beyond that it only flattens the rest
    lines = [("t_max and t_p", day) for day in (rebound.susceptible_day, rebound.day)]
    return [
        Chart(
            title,
            [
                Series("simulated", table["day"], table[name]),
                Series(
                    "approximate",
                    table["day"],
                    np.where(near, table[f"{name}_approximate"], np.nan),
                    "1",
                    "dashed",
                ),
            ],
            "share",
            y_label="share of people",
            verticals=lines,
        )
        for name, title in (("S", "Susceptible, S"), ("I", "Infected, I"))
    ]


def _coverage(figure: Figure) -> list[Chart]:
    table = figure.table
    points = Series(
        "", table["coverage"], table["infections_change"], stroke="points", ramp=table["start"]
    )
    return [
        Chart(
            "Infections ↑ against coverage →, for all starts and durations",
            [points],
            "change",
            "share",
            "coverage",
            "change in infections",
            "start",
        )
    ]


def _volumes(figure: Figure) -> list[Chart]:
    return [
        Chart(
            f"Change in {label} by start day, for three coverages",
            _lines(
                figure,
                "start",
                {f"{share:.0%}": f"{name}_change_{share}" for share in (0.1, 0.3, 0.5)},
            ),
            "change",
            x_label="start day",
            y_label=f"change in {label}",
            verticals=[("baseline peaks", int(day)) for day in figure.marks["peaks"]],
            horizontals=[("", 0)],
        )
        for name, label in (("next_peak", "next peak"), ("infections", "infections"))
    ]


def _third_wave(figure: Figure) -> list[Chart]:
    table = figure.table
    series = [
        Series("baseline", table["day"], table["baseline"], "baseline", "dashed"),
        Series("with boosters", table["day"], table["with_boosters"], "1", "dotted"),
        Series("campaign", table["day"], table["campaign"]),
    ]
    return [Chart("Active cases", series, y_label="people", doses=figure.marks["doses"])]


def _by_age(figure: Figure) -> list[Chart]:
    return [
        Chart(
            title,
            _lines(figure, "day", {age: f"{name}_{age}" for age in figure.marks["ages"]}),
            y_label="people",
        )
        for name, title in {"cases": "Active cases", "icu": "In ICU", "deaths": "Deaths"}.items()
    ]


def _calibration(figure: Figure) -> list[Chart]:
    chart = fit_charts(figure.marks["fit"])[0]
    published = Series(
        "the paper's rates",
        figure.table["day"],
        np.asarray(figure.table["published_rates"]),
        "baseline",
        "dashed",
    )
    return [dataclasses.replace(chart, series=[published, *chart.series])]


CHARTS: dict[str, Callable[[Figure], list[Chart]]] = {
    "2": _regimes,
    "3": _rebound,
    "4": _timing,
    **dict.fromkeys(("6", "7", "S6", "S7"), _strategies),
    "S1": _approximation,
    "S2": _coverage,
    "S3": _volumes,
    "S4": _third_wave,
    "S5": _by_age,
    "S8": _calibration,
}

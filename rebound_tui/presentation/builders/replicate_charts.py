"""The charts of replicates: medians, bands and a few single paths."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rebound_tui.presentation.builders.comparison import comparison_charts, run_label
from rebound_tui.presentation.builders.run_charts import PIN_NAMES, run_charts
from rebound_tui.presentation.builders.words import series_title
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series

if TYPE_CHECKING:
    from simulation import Ensemble, Result, SideBySide

_SINGLE_PATHS = 4


def _ensemble_name(name: str) -> str:
    """The name under which an ensemble keeps a series: the I of SIRS is `cases` there."""
    return "cases" if name == "I" else name


def has_replicates(name: str) -> bool:
    """Whether an ensemble keeps the paths of this series."""
    return _ensemble_name(name) in ("cases", "icu", "deaths")


def with_replicates(chart: Chart, name: str, result: Result, ensemble: Ensemble) -> Chart:
    """A run's chart with replicates in place of its lines. It keeps its days and pinned runs."""
    shown = max((one.x for one in chart.series), key=len)
    part = slice(int(shown[0]), int(shown[-1]) + 1)
    days = result.run.series["day"][part]
    kept = _ensemble_name(name)
    lines = [
        Series("", days, ensemble.path(kept, number)[part], "faint")
        for number in ensemble.examples(_SINGLE_PATHS)
    ]
    if chart.cursor is None:  # a cursor reads out every line that has a label
        lines[0] = dataclasses.replace(lines[0], label="single")
    ours = ensemble.quantiles[kept]
    bands = [Band(days, ours["low"][part], ours["high"][part])]
    if ensemble.outlook != "no_doses":
        theirs = ensemble.quantiles[f"baseline_{kept}"]
        lines.append(Series("baseline", days, theirs["median"][part], "baseline", "dashed"))
        bands.insert(0, Band(days, theirs["low"][part], theirs["high"][part], "baseline"))
    lines += [one for one in chart.series if one.label and one.label in PIN_NAMES and one.mark]
    lines.append(Series("median", days, ours["median"][part]))
    title = f"{series_title(result.scenario, name)}, replicates"
    return Chart(
        f"{title}, log" if chart.log else title,
        lines,
        chart.y_unit,
        y_label=chart.y_label,
        doses=chart.doses,
        confinement=chart.confinement,
        restriction=chart.restriction,
        bands=bands,
        horizontals=chart.horizontals,
        start_date=chart.start_date,
        from_zero=chart.from_zero,
        log=chart.log,
        cursor=chart.cursor,
    )


def ensemble_charts(result: Result, ensemble: Ensemble, log: bool = False) -> list[Chart]:
    """A chart for each series of the replicates, with cases first.

    If the disease ever vanishes, the second chart is the share of replicates with nobody infected.
    """
    charts = [
        with_replicates(chart, name, result, ensemble)
        for name, chart in zip(result.model.main_series, run_charts(result, log=log), strict=True)
        if has_replicates(name)
    ]
    if any(counts.any() for counts in ensemble.empty_days.values()):
        charts.insert(1, _nobody_infected(result, ensemble))
    return charts


def _nobody_infected(result: Result, ensemble: Ensemble) -> Chart:
    days = result.run.series["day"]
    shares = {side: counts / ensemble.replicates for side, counts in ensemble.empty_days.items()}
    lines = [
        Series(result.plan_name if result.has_intervention else "no campaign", days, shares["run"])
    ]
    if ensemble.outlook != "no_doses":
        lines.insert(0, Series("baseline", days, shares["baseline"], "baseline", "dashed"))
    return Chart(
        "Replicates with nobody infected",
        lines,
        "share",
        y_label="share of replicates",
        doses=result.dose_spans,
        start_date=result.scenario.start_date,
    )


def compared_ensemble_charts(
    compared: SideBySide, ensembles: Sequence[Ensemble], log: bool = False
) -> list[Chart]:
    """Charts of each run's median and 95% band, with the median of each distinct baseline."""
    charts = []
    names = compared.runs[0].model.main_series
    for name, chart in zip(names, comparison_charts(compared, log=log), strict=True):
        if not has_replicates(name):
            continue
        lines: list[Series] = []
        baselines: list[Series] = []
        bands = []
        for number, ensemble in enumerate(ensembles):
            label = run_label(compared, number)
            days = compared.runs[number].run.series["day"]
            ours = ensemble.quantiles[_ensemble_name(name)]
            lines.insert(0, Series(label.text, days, ours["median"], label.role))
            bands.append(Band(days, ours["low"], ours["high"], label.role))
            theirs = ensemble.quantiles[f"baseline_{_ensemble_name(name)}"]["median"]
            if not number:
                baselines.append(Series("baseline", days, theirs, "baseline", "dashed"))
            elif not any(np.array_equal(theirs, one.y) for one in baselines):
                baselines.append(
                    Series(f"baseline {label.text}", days, theirs, label.role, "dashed")
                )
        title = f"{chart.title}, medians of replicates"
        series = [*baselines, *lines]
        charts.append(dataclasses.replace(chart, title=title, series=series, bands=bands))
    return charts

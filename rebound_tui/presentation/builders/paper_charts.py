"""A run's charts for a picture or a page, which have more room and colours than a terminal."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders.run_ages import age_stack
from rebound_tui.presentation.builders.run_charts import SURPLUS, run_charts
from rebound_tui.presentation.descriptions.chart import Chart
from simulation.results.result import Result

if TYPE_CHECKING:
    from simulation import Uncertainty


def paper_charts(
    result: Result, uncertainty: Uncertainty | None = None, log: bool = False, why: bool = False
) -> list[Chart]:
    """The model's main charts, with every age apart. `why` puts the cause's chart second."""
    names = list(result.model.main_series)
    if why:
        names[1:1] = _explaining(result)[:1]
    charts = run_charts(result, names, uncertainty=uncertainty, log=log)
    return [
        dataclasses.replace(chart, stack=age_stack(result, name, merged=False))
        if chart.stack
        else chart
        for name, chart in zip(names, charts, strict=True)
    ]


def why_charts(result: Result) -> list[Chart]:
    """The extra susceptibles and R_t. Empty where the run is its baseline."""
    names = _explaining(result)
    return run_charts(result, names) if names else []


def _explaining(result: Result) -> Sequence[str]:
    known = {"susceptibility", "r_t"} <= result.run.series.keys()
    return (SURPLUS, "r_t") if known and result.verdict != "no_doses" else ()

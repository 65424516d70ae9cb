"""The tables of a run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.run_charts import PIN_NAMES, pin_role
from rebound_tui.presentation.descriptions.table import Cell, Column, Table, table
from rebound_tui.presentation.descriptions.words import Span
from simulation.outcomes.objectives import OBJECTIVES, Outcomes
from simulation.outcomes.results import Result
from simulation.outcomes.waves import Peak

if TYPE_CHECKING:
    from simulation.inference.posterior import Uncertainty


def outcome_table(result: Result, uncertainty: Uncertainty | None = None) -> Table:
    """Each outcome with and without doses."""
    scenario = result.scenario
    change = result.change
    unit = numbers.unit_of(scenario)

    def figure(outcomes: Outcomes, name: str) -> str:
        value = (
            getattr(outcomes, name) if hasattr(outcomes, name) else OBJECTIVES[name].read(outcomes)
        )
        if not isinstance(value, Peak):
            return "none" if value is None else numbers.written(value, unit)
        when = "censored" if value.censored else numbers.day(scenario, value.day)
        return f"{numbers.written(value.value, unit)}, {when}"

    labels = {"first_peak": "first peak", **{name: OBJECTIVES[name].label for name in change}}
    if not result.dose_spans:
        return table(
            ["Outcome", "Value"],
            [[label, figure(result.run.outcomes, name)] for name, label in labels.items()],
        )
    labels |= {"doses_given": "doses given", "doses_unused": "doses unused"}
    rows = []
    for name, label in labels.items():
        row: list[Cell] = [
            label,
            *(figure(run.outcomes, name) for run in (result.run, result.baseline)),
        ]
        row.append(words.change_span(change[name]) if name in change else "")
        if uncertainty and name in change:
            row.append(
                words.interval(uncertainty.change[name]["low"], uncertainty.change[name]["high"])
            )
        elif uncertainty:
            row.append("")
        rows.append(row)
    headings = ["Outcome", "Campaign", "Baseline", "Change"]
    if uncertainty:
        headings.append("95% of draws")
    return table(headings, rows)


def pin_table(now: Result, pins: Sequence[Result]) -> Table:
    """Pinned runs beside the present one, each against its own baseline."""
    other = "deaths" if now.scenario.ages else "infections"
    names = [Span(name, pin_role(n)) for n, name in enumerate(PIN_NAMES[: len(pins)])]
    rows: list[list[Cell]] = [
        [
            name,
            words.campaign(result.scenario, now.scenario),
            *(words.change_span(result.change[n]) for n in ("next_peak", other)),
        ]
        for name, result in zip([Span("━", "campaign"), *names], [now, *pins], strict=True)
    ]
    return table(["", Column("Campaign", "left", stretch=True), "Peak", other.capitalize()], rows)

"""The reports of a sweep's front and of a fit."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders import (
    fits,
    front_tables,
    search_words,
    shortlist_words,
    summaries,
    words,
)
from rebound_tui.presentation.builders.assumptions import ages_key, assumptions, reproduction
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.builders.sweep_charts import front_charts
from rebound_tui.presentation.builders.sweep_recipe import sweep_command, tried
from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.descriptions.report import Block, Charts, Part, Points, Report
from rebound_tui.presentation.descriptions.words import Span, answer, phrase
from simulation.formats.loading import load_model
from simulation.formats.scenario_files import SCENARIO_FILE
from simulation.search.evaluate import objective_column

if TYPE_CHECKING:
    from simulation import Fit, Sweep
    from simulation.search.shortlist import Shortlist
    from simulation.search.table import Row

_MOST_ROWS = 25


@dataclass(frozen=True)
class Front:
    """What a command or a view has found of a sweep's front."""

    sweep: Sweep
    objectives: Sequence[str]
    rows: Sequence[Row]
    shortlist: Shortlist
    warnings: Sequence[str]

    @property
    def charts(self) -> list[Chart]:
        """The charts of all strategies, with the front marked."""
        return front_charts(self.sweep, self.objectives, self.rows)


def front_title(front: Front) -> str:
    """What a front is of."""
    labels = [words.label(front.sweep.scenario, name) for name in front.objectives]
    listed = words.joined(labels)
    return f"The best strategies for {listed}"


def numbered_charts(front: Front) -> list[Chart]:
    """A front's charts, with the shortlist's numbers on the one that shows the front."""
    across, up = [*front.objectives, *front.objectives][:2]
    numbers = [
        Series(
            "",
            [row[objective_column(across)]],
            [row[objective_column(up)]],
            "pointer",
            "note_below",
            str(n),
        )
        for n, row in enumerate(front.shortlist.rows, 1)
        if None not in (row[objective_column(across)], row[objective_column(up)])
    ]
    return [
        dataclasses.replace(chart, series=[*chart.series, *numbers])
        if any(series.stroke == "marks" for series in chart.series)
        else chart
        for chart in front.charts
    ]


def front_caption(front: Front) -> list[str]:
    """What a picture of a front shows, with a line for each strategy of the shortlist."""
    part = front.sweep.under()
    return [
        f"{front_title(front)}. {tried(front.sweep)}",
        *(one.plain for one in (*search_words.conditions(part), *search_words.nearest_miss(part))),
        *(
            f"{number}. {phrase(*shortlist_words.heading(part, pick.row)).plain}: "
            f"{shortlist_words.sentences(part, pick)[0].plain}"
            for number, pick in enumerate(front.shortlist.picks, 1)
        ),
    ]


def front_report(front: Front, command: str) -> Report:
    """The report of a Pareto front, led by its shortlist."""
    sweep = front.sweep
    part = sweep.under()
    objectives = front.objectives
    scenario = sweep.scenario
    options = [
        phrase(
            Span(shortlist_words.role(part, pick.row), strong=True),
            Span(f"{cost} than the first." if cost else "", "warn"),
            *(
                span
                for one in shortlist_words.sentences(part, pick)
                for span in (Span(" "), *one.spans)
            ),
            f" {shortlist_words.delay_sentence(pick.row)}",
        )
        for pick in front.shortlist.picks
        for cost in [shortlist_words.cost(part, pick.row)]
    ]
    meaning = phrase(
        "A strategy is on the front if no other does better on one count without doing worse on "
        "another. Changes are from the baseline, and lower is better."
    )
    charts = numbered_charts(front)
    size = phrase(f"{search_words.sweep_summary(sweep)}.")
    shown: list[Block] = [meaning, size, *search_words.tallest_rebound(part)]
    shown.append(Charts(charts, wide=len(charts)))
    if front.rows:
        shown += front_tables.front_listing(sweep, front.rows, objectives, _MOST_ROWS)
    commands = [command]
    if making := sweep_command(sweep, SCENARIO_FILE):
        commands[:0] = [
            f"# Without the sweep's folder, save the scenario as {SCENARIO_FILE}:",
            making,
        ]
    key = [phrase(Span(ages, "axis"))] if (ages := ages_key(scenario)) else []
    listed: list[Block] = [*search_words.conditions(part), Points(options, numbered=True)]
    shortlist = Part("The shortlist", [*listed, *search_words.regrets(sweep, front.shortlist)])
    model = load_model(scenario)
    return Report(
        front_title(front),
        scenario.name,
        tried(sweep),
        summaries.shortlist_summary(part, front.shortlist),
        search_words.sweep_answer(part, front.shortlist),
        [
            *([shortlist] if options else []),
            Part("The front", [*shown, *key]),
            assumptions(scenario, [*model.notes, *sweep.notes], _varied(sweep)),
            reproduction(scenario, model.digests, commands),
        ],
        warnings=front.warnings,
    )


def _varied(sweep: Sweep) -> list[str]:
    """The fields whose value in the scenario is not what was run."""
    grid = sweep.grid
    names = ["start", "duration", "rate", "enabled"]
    if grid.search or grid.priorities != (sweep.scenario.strategy.priority,):
        names.append("priority")
    if any(axis.sets_doses for axis in grid.more):
        names.append("coverage")
    others = [".".join(axis.key.split(".")[:2]) for axis in grid.more]
    return [*(f"campaign.{name}" for name in names), *others]


def fit_report(fit: Fit, command: str) -> Report:
    """The report of a fit: how close it is, and what it found."""
    scenario = fit.scenario
    model = load_model(scenario)
    charts = fit_charts(fit)
    scores = fits.forecast_tables(fit)
    return Report(
        "A fit to observations",
        scenario.name,
        "",
        summaries.fit_summary(fit),
        answer(fits.fit_verdict(fit)),
        [
            Part("Fitted against observed", [Charts(charts, wide=len(charts))]),
            Part("The estimates", [fits.fit_table(fit)]),
            *([Part("The forecast", scores)] if scores else []),
            assumptions(scenario, [*model.notes, *fit.notes]),
            reproduction(scenario, model.digests, [command]),
        ],
        warnings=fit.warnings,
    )

"""The reports of a sweep's front and of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders import fits, front_tables, shortlist_words, words
from rebound_tui.presentation.builders.assumptions import assumptions, reproduction
from rebound_tui.presentation.builders.search_words import highlights, sweep_summary
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.report import Charts, Part, Points, Report
from rebound_tui.presentation.descriptions.words import Span, phrase, verdict
from simulation.services.scenarios import load_model

if TYPE_CHECKING:
    from simulation import Fit, Sweep
    from simulation.services.searches import Row

_MOST_ROWS = 25
_SEARCHED = tuple(
    f"campaign.{name}" for name in ("start", "duration", "priority", "rate", "enabled")
)


@dataclass(frozen=True)
class Front:
    """What a command or a view has found of a sweep's front."""

    sweep: Sweep
    objectives: Sequence[str]
    rows: Sequence[Row]
    shortlist: Sequence[Row]
    charts: Sequence[Chart]
    warnings: Sequence[str]


def front_title(front: Front) -> str:
    """What a front is of."""
    labels = " and ".join(words.label(front.sweep.scenario, name) for name in front.objectives)
    return f"The best strategies for {labels}"


def front_report(front: Front, command: str) -> Report:
    """The strategies that no other beats, led by a few unlike ones."""
    sweep = front.sweep
    objectives = front.objectives
    scenario = sweep.scenario
    options = [
        phrase(
            Span(shortlist_words.role(sweep, row), strong=True),
            *shortlist_words.sentence(sweep, row, objectives).spans,
        )
        for row in front.shortlist
    ]
    meaning = phrase(
        "A strategy is on the front if no other does better on one count without doing worse on "
        "another. Changes are from the baseline, and lower is better."
    )
    listing = front_tables.front_listing(sweep, front.rows, objectives, _MOST_ROWS)
    return Report(
        front_title(front),
        scenario.name,
        scenario.description,
        verdict(
            f"{len(front.rows):,} ON THE FRONT", "campaign", *sweep_summary(sweep).split(" · ")[:2]
        ),
        [
            Part("The shortlist", [Points(options, numbered=True)]),
            Part("The front", [meaning, Charts(front.charts, wide=len(front.charts)), *listing]),
            assumptions(scenario, sweep.notes, _SEARCHED),
            reproduction(scenario, load_model(scenario).digests, [command]),
        ],
        lead=highlights(sweep, objectives),
        warnings=front.warnings,
    )


def fit_report(fit: Fit, command: str) -> Report:
    """How close a fit is, and what it found."""
    scenario = fit.scenario
    charts = fits.fit_charts(fit)
    return Report(
        "A fit to observations",
        scenario.name,
        scenario.description,
        fits.fit_verdict(fit),
        [
            Part("Fitted against observed", [Charts(charts, wide=len(charts))]),
            Part("The estimates", [fits.fit_table(fit)]),
            assumptions(scenario, fit.notes),
            reproduction(scenario, load_model(scenario).digests, [command]),
        ],
        warnings=fit.warnings,
    )

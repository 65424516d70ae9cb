"""What replicates add to the report and the warnings of a run, a comparison or a front."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders import answers, replicate_words, summaries
from rebound_tui.presentation.builders.comparison import run_label
from rebound_tui.presentation.builders.replicate_charts import (
    compared_ensemble_charts,
    ensemble_charts,
)
from rebound_tui.presentation.descriptions.report import Charts, KeyFigure, Part, Report
from rebound_tui.presentation.descriptions.table import Table
from rebound_tui.presentation.descriptions.words import phrase
from simulation.search.start_scan import quick_timing
from simulation.support.messages import as_message

if TYPE_CHECKING:
    from simulation import Ensemble, Result, SideBySide

_METHOD = phrase(
    "Each replicate is run in whole people, and shares its history with its own baseline up to "
    "the plan's start. It is a rebound if its next peak is the higher of the two, which luck "
    "alone makes it up to half the time. It dies out if nobody is left infected before a next wave."
)
_LEADING = {
    "rebound": "Rebounds",
    "extinction": "Dies out",
    "baseline_extinction": "Dies out in the baseline",
}


def _labelled_deterministic(parts: Sequence[Part]) -> list[Part]:
    """A report's parts, with the headings of the results marked as the deterministic run's."""
    *results, assumptions, reproduction = parts
    renamed = [Part(f"{part.heading}, without chance", part.blocks) for part in results]
    return [*renamed, assumptions, reproduction]


def add_to_run(report: Report, result: Result, ensemble: Ensemble, log: bool) -> Report:
    """A run's report, led by the answer, figures and charts of its replicates."""
    timing = quick_timing(result)
    start = answers.when_to_start(result, timing)
    figures = []
    for name in ("extinction",) if ensemble.outlook == "no_doses" else _LEADING:
        share, interval = replicate_words.probability(ensemble.proportions[name]).split(" ")
        figures.append(KeyFigure(_LEADING[name], share, phrase(f"95% interval {interval[1:-1]}%")))
    charts = Charts(ensemble_charts(result, ensemble, log))
    own = Part("By chance", [_METHOD, charts, replicate_words.ensemble_table(ensemble, result)])
    return dataclasses.replace(
        report,
        summary=summaries.run_summary(result, timing, ensemble.effect),
        answer=replicate_words.ensemble_answer(result, ensemble, result.follow_up, start),
        figures=figures,
        parts=[own, *_labelled_deterministic(report.parts)],
    )


def ensemble_warnings(result: Result, ensemble: Ensemble) -> list[str]:
    """The warnings of a run and its replicates, without the one that asks for replicates."""
    own = [one for one in result.warnings if as_message(one).kind != "extinction"]
    return [*own, *ensemble.warnings]


def compared_warnings(compared: SideBySide, ensembles: Sequence[Ensemble]) -> list[str]:
    """The warnings of a comparison, with each run's `ensemble_warnings` in place of its own."""
    plain = compared.said([run.warnings for run in compared.runs])
    by_run = list(map(ensemble_warnings, compared.runs, ensembles))
    return [*(one for one in compared.warnings if one not in plain), *compared.said(by_run)]


def shortlist_warnings(known: Sequence[str], ensembles: Sequence[Ensemble]) -> list[str]:
    """The `known` warnings, and then any others from each shortlisted strategy's replicates."""
    own = [
        f"Strategy {number}: {warning}"
        for number, ensemble in enumerate(ensembles, 1)
        for warning in ensemble.warnings
        if warning not in known
    ]
    return [*known, *own]


def compared_probabilities(compared: SideBySide, ensembles: Sequence[Ensemble]) -> Table:
    """A table of the probabilities of a rebound and of extinction, with a row a run."""
    labels = [run_label(compared, number) for number in range(len(ensembles))]
    return replicate_words.probability_table(labels, ensembles, "Run")


def shortlist_probabilities(ensembles: Sequence[Ensemble]) -> Table:
    """A table of the probabilities of a rebound and of extinction, with a row a strategy."""
    return replicate_words.probability_table(
        [f"{n + 1}." for n in range(len(ensembles))], ensembles, ""
    )


def add_to_comparison(
    report: Report, compared: SideBySide, ensembles: Sequence[Ensemble], log: bool
) -> Report:
    """A comparison's report, led by the answer, table and charts of its replicates."""
    charts = Charts(compared_ensemble_charts(compared, ensembles, log))
    own = Part("By chance", [_METHOD, compared_probabilities(compared, ensembles), charts])
    return dataclasses.replace(
        report,
        answer=replicate_words.compared_ensemble_answer(ensembles),
        parts=[own, *_labelled_deterministic(report.parts)],
    )


def add_to_front(report: Report, ensembles: Sequence[Ensemble]) -> Report:
    """A front's report, with its shortlist's replicates after the shortlist."""
    own = Part("The shortlist by chance", [_METHOD, shortlist_probabilities(ensembles)])
    return dataclasses.replace(report, parts=[report.parts[0], own, *report.parts[1:]])

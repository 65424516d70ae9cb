"""The exports of a timing, and of a sweep's front."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders import (
    answers,
    captions,
    draw_words,
    replicate_reports,
    run_reports,
    search_reports,
    shortlist_words,
    stress_charts,
    stress_words,
)
from rebound_tui.presentation.builders.timing import timing_charts
from rebound_tui.presentation.builders.when import advised
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.words import Answer, answer
from rebound_tui.presentation.exports import CSV, PAGE, Export, Picture
from rebound_tui.presentation.picture import PICTURE_SUFFIXES
from simulation import simulate
from simulation.assumptions.stress import Stress, TimingStress
from simulation.formats.writing import Columns
from simulation.search.table import front_columns
from simulation.stochastic.tables import probability_row

if TYPE_CHECKING:
    from simulation import Ensemble, Timing, UncertainFront


@dataclass(frozen=True)
class TimingExport(Export):
    """A campaign's outcomes by start day."""

    timing: Timing
    stress: TimingStress | None = None

    def answer(self) -> Answer:
        """The lines that lead the output: what the best start does, and the starts around it."""
        tested = stress_words.timing_line(self.stress) if self.stress else None
        return answer(*answers.timing_answer(self.timing).lines, tested)

    def to_json(self) -> dict[str, Any]:
        return self.timing.to_json() | (self.stress.to_json() if self.stress else {})

    def table(self) -> Columns:
        """A row a start. Where those very starts were tested, it has each assumption's rating."""
        columns = self.timing.columns()
        if self.stress and self.stress.timing is self.timing:
            for name in self.stress.alternatives.values:
                columns[f"rating_{name}"] = self.stress.under[name].advice.ratings[
                    : len(self.timing.starts)
                ]
        return columns

    def report(self, command: str) -> Report:
        planned = simulate(self.timing.scenario)
        report = run_reports.timing_report(self.timing, planned, command)
        return stress_charts.add_to_timing(report, self.stress) if self.stress else report

    def picture(self) -> Picture:
        scenario = self.timing.scenario
        caption = [
            captions.strategy_caption(scenario, self.timing.of),
            *captions.answer_caption(self.answer()),
        ]
        return Picture(timing_charts(advised(self.timing)), scenario.name, caption)


@dataclass(frozen=True)
class FrontExport(Export):
    """A sweep's front. `ensembles` and `stresses` are empty, or follow the shortlist."""

    suffixes = (CSV, PAGE, *PICTURE_SUFFIXES)

    front: search_reports.Front
    uncertainty: UncertainFront | None = None
    ensembles: Sequence[Ensemble] = ()
    stresses: Sequence[Stress] = ()

    def to_json(self) -> dict[str, Any]:
        front = self.front
        sweep, shortlist = front.sweep, front.shortlist
        part = sweep.under()
        picks = [
            one.row | {"sentence": shortlist_words.sentence(part, one)} for one in shortlist.picks
        ]
        for row, ensemble in zip(picks, self.ensembles, strict=False):
            row["chance"] = ensemble.to_json()
        for row, stress in zip(picks, self.stresses, strict=False):
            row |= stress.to_json()
        document = sweep.to_json() | {
            "objectives": front.objectives,
            "front": front.rows,
            "shortlist": picks,
            "assumed": dict(part.assumed),
            "least_regret": sweep.least_regret(front.objectives),
            "within_limit": shortlist.within_limit,
        }
        if self.uncertainty:
            document |= {"draws": self.uncertainty.draws, "near_front": self.uncertainty.near}
        left_out = [one.text.strip() for one in shortlist_words.left_out(part, shortlist)]
        return document | {"warnings": [*front.warnings, *left_out]}

    def table(self) -> Columns:
        """A row a strategy. Those of the shortlist gain the probabilities from their replicates."""
        rows = self.front.rows
        if self.ensembles:
            by_scenario = {one.scenario: probability_row(one) for one in self.ensembles}
            blank = dict.fromkeys(probability_row(self.ensembles[0]))
            rows = [
                row | by_scenario.get(self.front.sweep.scenario_for(row), blank) for row in rows
            ]
        return front_columns(rows)

    def report(self, command: str) -> Report:
        report = search_reports.front_report(self.front, command)
        if self.uncertainty and self.uncertainty.draws:
            varied = draw_words.varied_line(self.uncertainty.varied)
            report = dataclasses.replace(report, answer=answer(*report.answer.lines, varied))
        if self.stresses:
            report = stress_charts.add_to_front(report, self.stresses)
        return replicate_reports.add_to_front(report, self.ensembles) if self.ensembles else report

    def picture(self) -> Picture:
        front = self.front
        charts = search_reports.numbered_charts(front)
        return Picture(charts, front.sweep.scenario.name, search_reports.front_caption(front))

"""The reports of a run, of runs side by side, and of a campaign's timing."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import answers, comparison, summaries, when, words
from rebound_tui.presentation.builders.assumptions import assumptions, reproduction
from rebound_tui.presentation.builders.averted_tables import averted_tables
from rebound_tui.presentation.builders.captions import strategy_caption
from rebound_tui.presentation.builders.paper_charts import paper_charts, why_charts
from rebound_tui.presentation.builders.patch_map import Measure, patch_map
from rebound_tui.presentation.builders.run_ages import age_table
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_tables import alone_table, outcome_table, wave_table
from rebound_tui.presentation.builders.run_verdict import compared_peaks
from rebound_tui.presentation.builders.timing import timing_charts, timing_table
from rebound_tui.presentation.descriptions.report import (
    Block,
    Charts,
    KeyFigure,
    Maps,
    Part,
    Report,
)
from rebound_tui.presentation.descriptions.table import Cell, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation.formats.loading import load_model
from simulation.outcomes.objectives import OBJECTIVES, TOTALS
from simulation.results.result import Result
from simulation.search.start_scan import quick_timing

if TYPE_CHECKING:
    from simulation import SideBySide, Timing, Uncertainty


def people(result: Result, value: float) -> str:
    """A run's figure in whole people."""
    return numbers.people(result.scenario, value)


def key_figures(result: Result) -> list[KeyFigure]:
    """The burden, the beds, the peak that the verdict rests on, and the doses."""
    peak = "next_peak" if result.verdict in ("rebound", "no_rebound") else "highest"
    compared = compared_peaks(result)
    figures = []
    names = (result.effect.burden, "highest_icu", peak)
    for name in reversed(names) if result.effect.is_ranked_by_peak else names:
        ours = OBJECTIVES[name].read(result.run.outcomes)
        theirs = OBJECTIVES[name].read(result.baseline.outcomes)
        if ours is None or theirs is None:
            continue
        against = f"against {people(result, theirs)}"
        if compared is None:
            detail = phrase("")
        elif name == "next_peak" and compared[2] is None:
            detail = phrase(against)
        else:
            span = words.change_span if name in TOTALS else words.peak_change_span
            detail = phrase(span(result.change[name]), f" {against}")
        label = (
            "cases at the next peak" if name == "next_peak" else words.label(result.scenario, name)
        )
        figures.append(KeyFigure(words.capitalised(label), people(result, ours), detail))
    outcomes = result.run.outcomes
    if result.dose_spans:
        unused = outcomes.doses_unused / result.model.thresholds.one_person >= 1
        left = f"{people(result, outcomes.doses_unused)} unused" if unused else "none unused"
        if theirs := result.baseline.outcomes.doses_given:
            left = f"{people(result, theirs)} in the baseline too, {left}"
        figures.append(KeyFigure("Doses given", people(result, outcomes.doses_given), phrase(left)))
    if lost := result.contact_days_lost:
        figures.append(KeyFigure("Contact days lost", numbers.plain(lost), phrase("a person")))
    return figures


def _shares_note(result: Result) -> list[Phrase]:
    if result.model.unit == "people":
        return []
    return [phrase(f"The population is {people(result, 1)}.")]


def _why(result: Result) -> list[Part]:
    if not (charts := why_charts(result)):
        return []
    charts[0] = dataclasses.replace(charts[0], title="Susceptibles, beyond the baseline's")
    key = phrase(
        "Orange shows where the run is above its baseline, and green where it is below. "
        "R_t is the number of people that each case infects."
    )
    return [Part("Why", [phrase(result.cause.text), Charts(charts, wide=0), key])]


def _by_start(timing: Timing) -> list[Part]:
    """The charts and table of a timing, led by those of a yearly programme if that is advised."""
    title = f"When to start {when.moved(timing)}".strip()
    timings = {title: timing}
    if timing.yearly:
        timings = {f"{title}, if only once": timing}
        yearly = {f"{title}, if repeated every year": timing.yearly}
        timings = yearly | timings if timing.is_better_yearly else timings | yearly
    parts = []
    for heading, one in timings.items():
        said = when.when_line(one).phrases if when.advised(one) is one else ()
        parts.append(Part(heading, [*said, Charts(timing_charts(one), wide=0), timing_table(one)]))
    return parts


def _who(result: Result) -> list[Part]:
    line = answers.who_line(result)
    tables = averted_tables(result)
    if line:
        return [Part("Who is vaccinated, and what it averts", [*line.phrases, *tables])]
    return [Part("What it averts", tables)] if tables else []


def _where(result: Result) -> list[Part]:
    """The report's part on patches. A map on which all patches are alike is left out."""
    measures: list[Measure] = ["deaths"] if result.verdict == "no_doses" else ["change", "deaths"]
    found = (patch_map(result, measure, 0) for measure in measures)
    maps = [one for one in found if one and len({one.figures[n] for n in one.ranking}) > 1]
    said = phrase("Each region is drawn around its centre; the outlines are not its borders.")
    return [Part("Where", [Maps(maps), said])] if maps else []


def run_report(
    result: Result, command: str, uncertainty: Uncertainty | None = None, log: bool = False
) -> Report:
    """The report of one run against its baseline."""
    scenario = result.scenario
    timing = quick_timing(result)
    timings = [timing, *(quick_timing(result, of) for of in scenario.plan.others)]
    tables: list[Block] = [*_shares_note(result), outcome_table(result, uncertainty)]
    if waves := wave_table(result, most=len(result.waves)):
        tables.append(waves)
    if len(scenario.ages) > 1:
        tables.append(age_table(result))
    *findings, basis = summaries.run_summary(result, timing)
    return Report(
        f"One {result.plan_name} against its baseline",
        scenario.name,
        strategy_caption(scenario),
        [*findings, *summaries.draws_summary(uncertainty), basis],
        answers.full_answer(result, timing, uncertainty).without_warnings(),
        [
            Part("What happens", [Charts(paper_charts(result, uncertainty, log))]),
            *([Part("Alone and together", [alone])] if (alone := alone_table(result)) else ()),
            *_who(result),
            *_why(result),
            *(part for one in timings if one for part in _by_start(one)),
            *_where(result),
            Part("The figures", tables),
            assumptions(scenario, result.notes),
            reproduction(scenario, result.model.digests, [command]),
        ],
        figures=key_figures(result),
        warnings=[*result.warnings, *(uncertainty.warnings if uncertainty else ())],
    )


def comparison_report(
    compared: SideBySide, command: str, uncertainties: Sequence[Uncertainty] = (), log: bool = False
) -> Report:
    """The report of a scenario beside its variants."""
    first = compared.runs[0]
    causes: list[list[Cell]] = [
        [comparison.run_label(compared, number), run.cause.text]
        for number, run in enumerate(compared.runs)
    ]
    differences = [
        f"{label} differs from the values below in: {variant or 'nothing'}"
        for label, variant in zip(compared.labels[1:], compared.variants[1:], strict=True)
    ]
    warnings = compared.warnings
    if uncertainties:
        warnings += compared.said([one.warnings for one in uncertainties])
    tables: list[Block] = [
        comparison.strategies_table(compared, uncertainties),
        comparison.figures_table(compared, in_people=True),
        *_shares_note(first),
    ]
    return Report(
        f"{len(compared.runs)} runs side by side",
        first.scenario.name,
        "The scenario and variants of it, each against its own baseline.",
        summaries.comparison_summary(compared),
        comparison.comparison_answer(compared),
        [
            Part("The comparison", tables),
            Part("Why", [table(["Run", "Cause"], causes, left=2)]),
            Part(
                "What happens", [Charts(comparison.comparison_charts(compared, uncertainties, log))]
            ),
            assumptions(first.scenario, [*compared.notes, *differences]),
            reproduction(first.scenario, first.model.digests, [command]),
        ],
        warnings=warnings,
    )


def _joined(phrases: Sequence[Phrase]) -> list[Span]:
    return [span for one in phrases for span in (Span(" · "), *one.spans)][1:]


def timing_report(timing: Timing, planned: Result, command: str) -> Report:
    """The report on when to start, and on what the scenario's own start does."""
    scenario = timing.scenario
    model = load_model(scenario)
    as_planned: list[Block] = [
        *(
            phrase(Span(f"{line.badge}: ", line.role, strong=True), *_joined(line.phrases))
            for line in answers.run_answer(planned, planned.follow_up).without_warnings().lines
        ),
        Charts(run_charts(planned)[:1]),
        *_shares_note(planned),
        outcome_table(planned),
    ]
    return Report(
        f"One {timing.of}, tried on each start day",
        scenario.name,
        strategy_caption(scenario, timing.of),
        summaries.timing_summary(timing),
        answers.timing_answer(timing),
        [
            *_by_start(timing),
            Part(f"Starting on {numbers.day(scenario, timing.plan.main.start)}", as_planned),
            assumptions(scenario, [*model.notes, *timing.notes]),
            reproduction(scenario, model.digests, [command]),
        ],
        warnings=[*timing.warnings, *model.input_warnings()],
    )

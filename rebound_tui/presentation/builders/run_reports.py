"""The reports of a run, of runs side by side, and of a campaign's timing."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import comparison, words
from rebound_tui.presentation.builders.assumptions import assumptions, reproduction
from rebound_tui.presentation.builders.captions import people, strategy_caption
from rebound_tui.presentation.builders.paper_charts import paper_charts, why_charts
from rebound_tui.presentation.builders.patch_map import Measure, patch_map
from rebound_tui.presentation.builders.run_ages import age_table
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_tables import outcome_table, wave_table
from rebound_tui.presentation.builders.run_verdict import compared_peaks, run_cause, run_verdict
from rebound_tui.presentation.builders.timing import (
    timing_advice,
    timing_charts,
    timing_table,
    timing_verdict,
)
from rebound_tui.presentation.descriptions.report import (
    Block,
    Charts,
    Figure,
    Maps,
    Part,
    Points,
    Report,
)
from rebound_tui.presentation.descriptions.table import Cell, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase
from simulation.outcomes.objectives import OBJECTIVES
from simulation.outcomes.results import Result
from simulation.services.scenarios import load_model
from simulation.services.timing import quick_timing

if TYPE_CHECKING:
    from simulation import SideBySide, Timing, Uncertainty


def _without_warnings(verdict: Verdict) -> Verdict:
    """A report gives them in full, just below."""
    kept = [one for one in verdict.phrases if not one.warns]
    return dataclasses.replace(verdict, phrases=tuple(kept))


def key_figures(result: Result) -> list[Figure]:
    """The peak that the verdict rests on, the burden, the beds and the doses."""
    peak = "next_peak" if result.verdict in ("rebound", "no_rebound") else "highest"
    compared = compared_peaks(result)
    figures = []
    for name in (peak, result.model.burden(), "highest_icu"):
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
            detail = phrase(words.change_span(result.change[name]), f" {against}")
        label = (
            "cases at the next peak" if name == "next_peak" else words.label(result.scenario, name)
        )
        figures.append(Figure(words.capitalised(label), people(result, ours), detail))
    outcomes = result.run.outcomes
    if result.dose_spans:
        unused = outcomes.doses_unused / result.model.scale.one_person >= 1
        left = f"{people(result, outcomes.doses_unused)} unused" if unused else "none unused"
        if theirs := result.baseline.outcomes.doses_given:
            left = f"{people(result, theirs)} in the baseline too, {left}"
        figures.append(Figure("Doses given", people(result, outcomes.doses_given), phrase(left)))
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
    return [Part("Why", [run_cause(result), Charts(charts, wide=0), key])]


def _sentence(said: Phrase) -> Phrase:
    first, *rest = said.spans
    text = words.capitalised(first.text.removeprefix("! "))
    return phrase(dataclasses.replace(first, text=text), *rest, ".")


def _when(result: Result) -> list[Part]:
    """A rebound raises the question of when to start instead."""
    if not result.rebound or not result.scenario.campaign.gives_doses:
        return []
    timing = quick_timing(result.scenario)
    if timing is None:
        said = "This region is too large to try other starts here; rebound timing does that."
        return [Part("When to start instead", [phrase(said)])]
    advice = list(map(_sentence, timing_advice(timing)))
    blocks: list[Block] = [
        Points(advice),
        Charts(timing_charts(timing), wide=0),
        timing_table(timing),
    ]
    return [Part("When to start instead", [*blocks, *map(phrase, timing.warnings)])]


def _where(result: Result) -> list[Part]:
    """A map on which all patches are alike is left out."""
    measures: list[Measure] = ["deaths"] if result.verdict == "no_doses" else ["change", "deaths"]
    found = (patch_map(result, measure, 0) for measure in measures)
    maps = [one for one in found if one and len({one.figures[n] for n in one.ranking}) > 1]
    said = phrase("Each patch is drawn around its centre; the outlines are not its borders.")
    return [Part("Where", [Maps(maps), said])] if maps else []


def run_report(
    result: Result, command: str, uncertainty: Uncertainty | None = None, log: bool = False
) -> Report:
    """One campaign against its baseline."""
    scenario = result.scenario
    tables: list[Block] = [*_shares_note(result), outcome_table(result, uncertainty)]
    if waves := wave_table(result, most=len(result.waves)):
        tables.append(waves)
    if len(scenario.ages) > 1:
        tables.append(age_table(result))
    return Report(
        "One campaign against its baseline",
        scenario.name,
        strategy_caption(scenario),
        _without_warnings(run_verdict(result, uncertainty)),
        [
            Part("What happens", [Charts(paper_charts(result, uncertainty, log))]),
            *_why(result),
            *_when(result),
            *_where(result),
            Part("The figures", tables),
            assumptions(scenario, result.notes),
            reproduction(scenario, result.model.digests, [command]),
        ],
        lead=[run_cause(result)],
        figures=key_figures(result),
        warnings=[*result.warnings, *(uncertainty.warnings if uncertainty else ())],
    )


def comparison_report(
    compared: SideBySide, command: str, uncertainties: Sequence[Uncertainty] = (), log: bool = False
) -> Report:
    """A scenario beside its variants."""
    first = compared.runs[0]
    causes: list[list[Cell]] = [
        [comparison.run_label(compared, number), run_cause(run)]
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
        comparison.comparison_verdict(compared, in_people=True),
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


def timing_report(timing: Timing, planned: Result, command: str) -> Report:
    """When to start, and what comes of the start that the scenario has."""
    scenario = timing.scenario
    model = load_model(scenario)
    verdict = _without_warnings(run_verdict(planned))
    said = [span for one in verdict.phrases for span in (Span(" · "), *one.spans)]
    as_planned: list[Block] = [
        phrase(Span(verdict.badge, verdict.role, strong=True), *said),
        run_cause(planned),
        Charts(run_charts(planned)[:1]),
        *_shares_note(planned),
        outcome_table(planned),
    ]
    return Report(
        "One campaign, tried on each start day",
        scenario.name,
        strategy_caption(scenario, with_start=False),
        timing_verdict(timing),
        [
            Part("By start day", [Charts(timing_charts(timing), wide=2), timing_table(timing)]),
            Part(f"Starting on {numbers.day(scenario, scenario.campaign.start)}", as_planned),
            assumptions(scenario, model.notes),
            reproduction(scenario, model.digests, [command]),
        ],
        warnings=[*timing.warnings, *model.input_warnings()],
    )

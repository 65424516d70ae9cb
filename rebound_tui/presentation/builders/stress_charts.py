"""A stress test as a chart with a row an assumption, and as a part of a report."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words, stress_words, when, words
from rebound_tui.presentation.descriptions.report import Block, Part, Points, Report
from rebound_tui.presentation.descriptions.table import Bar, Cell, Column, Piece, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, answer, phrase
from simulation.assumptions.alternatives import AS_GIVEN, Alternatives
from simulation.models.other_assumptions import ESCAPING, STAGES
from simulation.outcomes.assessment import NOTICEABLE, Effect
from simulation.outcomes.follow_up import FollowUp
from simulation.scenario import Scenario
from simulation.scenario.fitted import is_fitted

if TYPE_CHECKING:
    from simulation.assumptions.stress import Stress, TimingStress

_LONGEST_BAR = 3.0  # a larger rise fills its bar, so that the others can still be seen


def _label(name: str) -> Span:
    return Span(words.capitalised(name.replace("_", " ")), strong=name == AS_GIVEN)


def _key(scenario: Scenario, others: Alternatives) -> str:
    """What the assumptions are, and why any are left out."""
    tried = others.values
    said = ["Shorter and longer are half and twice as long."] * any("longer" in n for n in tried)
    if "sharper_waning" in tried:
        said.append(f"Sharper waning has {STAGES} stages.")
    if "people_react" in tried:
        said.append("People react with a tenth fewer contacts at the baseline's peak.")
    if variant := tried.get("new_variant"):
        day = numbers.day(scenario, variant["disease.escapes"][-1]["day"])
        said.append(f"The variant escapes {ESCAPING:.0%} of immunity on {day}.")
    for cause in dict.fromkeys(others.left_out.values()):
        names = (name for name, own in others.left_out.items() if own == cause)
        said.append(f"Left out, as {cause}: {stress_words.named(names)}.")
    if is_fitted(scenario):
        said.append("The fit was not made again, so the others may not match its data.")
    return " ".join(said)


def _burden(run: Effect) -> Span:
    change = run.change[run.burden]
    noticeable = abs(change or 0) > NOTICEABLE
    return words.change_span(change) if noticeable else Span(numbers.change(change))


def _peak(run: Effect, outcome: str) -> tuple[float | None, Span]:
    """The change of a peak where it can be judged, and its text."""
    change = run.change[outcome]
    if run.verdict == "too_short":
        return None, Span("too short", "warn")
    if change is None:
        return None, Span("new wave", "bad") if run.verdict == "rebound" else Span("no wave")
    return change, words.peak_change_span(change)


def _bars(figures: Sequence[tuple[float | None, Span]]) -> list[tuple[Bar, Span]]:
    """Changes and their texts, as bars from zero on one scale."""
    seen = [0, *(change or 0 for change, _ in figures)]
    scale = min(seen), min(max(seen), _LONGEST_BAR)
    return [
        (Bar([Piece(0, change, text.role or "baseline")] if change else [], scale), text)
        for change, text in figures
    ]


def stress_chart(stress: Stress) -> Table:
    """Bars for the change of the burden and of the next peak, and the assessment."""
    scenario = stress.scenario
    runs = [trial.run for trial in stress.under.values()]
    peak = "highest" if all(run.verdict == "no_later_wave" for run in runs) else "next_peak"
    charts = {
        stress.own.burden: _bars([(run.change[run.burden], _burden(run)) for run in runs]),
        peak: _bars([_peak(run, peak) for run in runs]),
    }
    outcomes = list(reversed(charts) if stress.own.is_ranked_by_peak else charts)
    headings = [Column("Assumption", "left")]
    for name in outcomes:
        headings += [Column(words.capitalised(words.label(scenario, name)), "left"), Column("")]
    rows: list[list[Cell]] = []
    for number, (name, trial) in enumerate(stress.under.items()):
        badge, role = effect_words.assessment_badge(scenario, trial.run, FollowUp(trial.longer))
        cells = (cell for outcome in outcomes for cell in charts[outcome][number])
        over = effect_words.over_beds_mark(scenario, trial.run)
        rows.append([_label(name), *cells, Span(badge.lower() + over, role)])
    remark = _key(scenario, stress.alternatives)
    return table([*headings, Column("Effect", "left")], rows, remark=remark)


def stress_blocks(stress: Stress, yearly: bool = True) -> list[Phrase | Table]:
    """A plan's chart, and with `yearly` that of its yearly form, if that was tested."""
    if not (yearly and stress.yearly):
        return [stress_chart(stress)]
    heading = phrase(Span("Repeated every year:", strong=True))
    return [
        dataclasses.replace(stress_chart(stress), remark=""),
        heading,
        stress_chart(stress.yearly),
    ]


def timing_chart(found: TimingStress) -> Table:
    """A bar for the recommended starts under each assumption, and what the best of them gains."""
    timing = found.timing
    scenario, goal = timing.scenario, timing.goal
    ends = [end for one in found.under.values() for pair in one.recommended_starts for end in pair]
    scale = timing.starts[0], max(ends, default=timing.starts[-1])
    rows: list[list[Cell]] = []
    for name, one in found.under.items():
        pairs = one.recommended_starts
        role = "good" if one.advice.within_limit else "warn"
        rows.append(
            [
                _label(name),
                Bar([Piece(first, last, role) for first, last in pairs], scale, None),
                when.stretches(scenario, pairs) if pairs else Span("none", "warn"),
                words.change_span(one.leader.run.change[one.goal]) if one.leader else "",
            ]
        )
    headings = ["Assumption", "Start", "Recommended", f"At best, {words.label(scenario, goal)}"]
    return table(headings, rows, left=3, remark=_key(scenario, found.alternatives))


def shortlist_table(plans: Sequence[Stress]) -> Table:
    """What each plan of a shortlist gains under each assumption."""
    first = plans[0]
    by_peak = first.own.is_ranked_by_peak and first.own.verdict != "no_later_wave"
    rows: list[list[Cell]] = [
        [
            _label(name),
            *(
                _peak(run, "next_peak")[1] if by_peak else _burden(run)
                for run in (plan.under[name].run for plan in plans)
            ),
        ]
        for name in first.under
    ]
    heading = "Next peak" if by_peak else words.capitalised(first.own.burden)
    headings = [heading, *(f"Plan {number}" for number in range(1, len(plans) + 1))]
    return table(headings, rows, remark=_key(first.scenario, first.alternatives))


def _with_part(report: Report, blocks: Sequence[Block]) -> Report:
    first, *rest = report.parts
    return dataclasses.replace(
        report, parts=[first, Part("Under other assumptions", blocks), *rest]
    )


def add_to_run(report: Report, stress: Stress, beside_replicates: bool) -> Report:
    """A run's report with its stress test: in its summary, in its answer, and as a chart."""
    said = stress_words.with_line(
        report.answer, stress_words.stress_line(stress, beside_replicates)
    )
    *summary, basis = report.summary
    summary.append(f"{basis.removesuffix('.')}; {stress_words.summary(stress)}.")
    return _with_part(
        dataclasses.replace(report, summary=summary, answer=said), stress_blocks(stress)
    )


def add_to_timing(report: Report, found: TimingStress) -> Report:
    """A timing's report with its stress test."""
    said = answer(*report.answer.lines, stress_words.timing_line(found))
    return _with_part(dataclasses.replace(report, answer=said), [timing_chart(found)])


def add_to_front(report: Report, plans: Sequence[Stress]) -> Report:
    """A front's report with the stress test of its shortlist, and a chart for the first plan."""
    said = stress_words.with_line(report.answer, stress_words.stress_line(plans[0]))
    first = dataclasses.replace(stress_chart(plans[0]), remark="")
    each = Points([phrase(*stress_words.findings(plan)) for plan in plans], numbered=True)
    blocks: list[Block] = [phrase(Span("Plan 1:", strong=True)), first, each]
    blocks += [*stress_words.ranking(plans), shortlist_table(plans)]
    return _with_part(dataclasses.replace(report, answer=said), blocks)

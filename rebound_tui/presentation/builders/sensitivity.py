"""A sensitivity analysis in words, as a chart with a row an input, and as a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import summaries, words
from rebound_tui.presentation.builders.answers import run_answer
from rebound_tui.presentation.builders.assumptions import assumptions, reproduction
from rebound_tui.presentation.builders.captions import strategy_caption
from rebound_tui.presentation.descriptions.report import Part, Report
from rebound_tui.presentation.descriptions.table import Bar, Cell, Column, Piece, Table, table
from rebound_tui.presentation.descriptions.words import Span, phrase

if TYPE_CHECKING:
    from simulation import Result, Sensitivity
    from simulation.assumptions.sensitivity import Influence

_VISIBLE_SWING = 5e-4


def _assessments(one: Influence, result: Result) -> list[str]:
    """The assessments that an input leads to, other than the run's own."""
    both = dict.fromkeys((one.low_assessment, one.high_assessment))
    return [name.replace("_", " ") for name in both if name and name != result.assessment]


def sensitivity_sentence(found: Sensitivity, result: Result) -> str:
    """How many inputs change the verdict, and which change what the plan does to lives and beds."""
    flips = sum(one.flips for one in found.inputs)
    turning = [one.key for one in found.inputs if _assessments(one, result)]
    return (
        f"Scaled by {numbers.share(found.range)} either way, one at a time, {flips} of "
        f"{len(found.inputs)} inputs change the verdict on the rebound. The assessment changes "
        f"with {words.listed(turning or ['none of them'])}."
    )


def sensitivity_table(found: Sensitivity, result: Result) -> Table:
    """Inputs by rank, with bars from the scenario's own change to the lowered and raised ones."""
    seen = [0, found.change]
    seen += [end for one in found.inputs for end in (one.low, one.high) if end is not None]
    rows: list[list[Cell]] = []
    for one in found.inputs:
        short = "too_short" in (one.low_verdict, one.high_verdict)
        turns = [*["too short" if short else "flips"] * one.flips, *_assessments(one, result)]
        if not turns and one.swing < _VISIBLE_SWING:
            continue
        sides = ((one.low, "0", True), (one.high, "1", False))
        pieces = [
            Piece(found.change, at, role, faint) for at, role, faint in sides if at is not None
        ]
        pieces.sort(key=lambda piece: -abs(piece.ends - piece.begins))
        rows.append(
            [
                one.key,
                Span(numbers.change(one.low), "0"),
                Span(numbers.change(one.high), "1"),
                Bar(pieces, (min(seen), max(seen))),
                Span(", ".join(turns), "bad", strong=True),
            ]
        )
    remarks = ["The figures are changes of the highest peak."] * (found.outcome == "highest")
    if idle := len(found.inputs) - len(rows):
        remarks.append(f"{idle} more move it by less than {numbers.share(_VISIBLE_SWING)}.")
    share = numbers.share(found.range)
    bars = Column("│ marks no change", "left")
    return table(["Input", f"░ -{share}", f"█ +{share}", bars, ""], rows, remark=" ".join(remarks))


def sensitivity_report(found: Sensitivity, result: Result, command: str) -> Report:
    """The report of a sensitivity analysis of the run `result`."""
    scenario = result.scenario
    said = phrase(sensitivity_sentence(found, result))
    return Report(
        "Which inputs move the rebound most",
        scenario.name,
        strategy_caption(scenario),
        summaries.run_summary(result, None),
        run_answer(result, result.follow_up).without_warnings(),
        [
            Part("One input at a time", [said, sensitivity_table(found, result)]),
            assumptions(scenario, result.notes),
            reproduction(scenario, result.model.digests, [command]),
        ],
        warnings=result.warnings,
    )

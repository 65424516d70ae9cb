"""What a sweep or an optimisation found, in words."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.words import change_span, short_label, strategy
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict

if TYPE_CHECKING:
    from simulation import Optimum, Sweep
    from simulation.services.searches import Row


def highlights(
    sweep: Sweep, objectives: Sequence[str] | None = None, width: int = 1000
) -> list[Phrase]:
    """A sentence each: the best on the second objective, the best on the first, and the worst."""
    names = tuple(objectives or sweep.objectives())[:2]

    def sentence(lead: str, row: Row | None, own: str, shown: Sequence[str] = names) -> Phrase:
        if row is None:
            return phrase(f"{lead}: undefined.")
        parts: list[str | Span] = [
            Span(f"{lead}: ", strong=True),
            _among_ties(sweep, row, own),
        ]
        for number, name in enumerate(shown):
            opening = ", " if number else " ("
            parts += [
                f"{opening}{short_label(sweep.scenario, name)} ",
                change_span(row[f"{name}_change"]),
            ]
        if shown[1:] and (unused := row["doses_unused"]) > 0.01 * (unused + row["doses_given"]):
            parts.append(f", {unused / (unused + row['doses_given']):.0%} of doses unused")
        text = phrase(*parts, ").")
        return sentence(lead, row, own, [own]) if len(text.plain) > width and shown[1:] else text

    if not len(sweep.rows):
        return [phrase("No strategy has finished yet.")]
    best = [
        sentence(f"Best for {short_label(sweep.scenario, n)}", sweep.extreme(n), n)
        for n in reversed(names)
    ]
    return [*best, sentence("Worst start", sweep.extreme(names[0], worst=True), names[0])]


def _among_ties(sweep: Sweep, row: Row, objective: str) -> str:
    """A strategy, without naming as best what other strategies equal."""
    chosen = sweep.strategy(row)
    tied = sweep.ties(row, objective)
    alike = int(((tied["start"] == chosen.start) & (tied["duration"] == chosen.duration)).sum())
    if alike >= len(sweep.grid.priorities) > 1:
        text = f"{strategy(sweep.scenario, dataclasses.replace(chosen, priority=()))}, any priority"
    else:
        text = strategy(sweep.scenario, chosen)
        alike = 1
    return f"{text}, tied with {len(tied) - alike:,} more" if len(tied) > alike else text


def sweep_summary(sweep: Sweep) -> str:
    """How much was run, and how much of it rebounds."""
    done = len(sweep.rows)
    peak = sweep.objectives()[0]
    raised = sweep.raised(peak)
    size = f"{done:,}" if sweep.complete else f"Partial: {done:,} of {len(sweep.grid):,}"
    what = "the next peak" if sweep.later_wave else "the highest peak (there is no later wave)"
    return (
        f"{size} strategies · {raised:,} ({raised / max(done, 1):.0%}) raise {what} "
        f"· {sweep.engine} engine"
    )


def optimum(found: Optimum) -> Verdict:
    """What a search found."""
    limits = " and ".join(f"{name} ≤ {numbers.change(cap)}" for name, cap in found.limits.items())
    chosen = strategy(found.result.scenario, found.strategy)
    if found.feasible:
        goal = "peak" if found.goal == "highest" else found.goal
        within = f" with {limits}" if limits else ""
        text = f"{chosen}: the lowest {goal} found{within}, in {found.runs:,} runs."
        return verdict("BEST", "good", text)
    text = (
        f"None of {found.runs:,} strategies has {limits}. Loosen a limit or widen the bounds. "
        f"The nearest is {chosen}."
    )
    return verdict("NOTHING FEASIBLE", "bad", text)

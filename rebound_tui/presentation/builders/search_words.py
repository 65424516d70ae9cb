"""What a sweep or an optimisation found, in words."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import axis_words, shortlist_words
from rebound_tui.presentation.builders.words import (
    brief_priority,
    capitalised,
    change_span,
    label,
    short_label,
    strategy,
)
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation.services.searches import DOSES, column_name

if TYPE_CHECKING:
    from simulation import Optimum, Sweep
    from simulation.services.searches import Row


def highlights(sweep: Sweep, objectives: Sequence[str] | None = None) -> list[Phrase]:
    """Sentences: what is assumed and capped, the extremes under that, and the regrets."""
    part = sweep.under()
    return [*conditions(part), *extremes(part, objectives), *regrets(sweep, objectives)]


def extremes(sweep: Sweep, objectives: Sequence[str] | None, width: int = 1000) -> list[Phrase]:
    """A sentence each: the best on the second objective, the best on the first, and the worst."""
    if not len(sweep.rows):
        return [phrase("No strategy has finished yet.")]
    names = _outcomes(sweep, objectives)
    leads = {name: f"Best for {short_label(sweep.scenario, name)}" for name in reversed(names)}
    best = [
        _headline(sweep, lead, sweep.extreme(name), name, names, width)
        for name, lead in leads.items()
    ]
    return [*(nearest_miss(sweep) or best), worst_start(sweep, objectives, width)]


def _outcomes(sweep: Sweep, objectives: Sequence[str] | None) -> Sequence[str]:
    """The two objectives that a sentence has room for."""
    names = [name for name in objectives or sweep.objectives() if name != DOSES]
    return names[:2] or sweep.peak_objectives[:1]


def worst_start(sweep: Sweep, objectives: Sequence[str] | None, width: int = 1000) -> Phrase:
    """The strategy that does most harm to the first objective."""
    names = _outcomes(sweep, objectives)
    lead = "Worst tried" if sweep.grid.search else "Worst start"
    return _headline(sweep, lead, sweep.extreme(names[0], worst=True), names[0], names, width)


def _headline(
    sweep: Sweep, lead: str, row: Row | None, own: str, shown: Sequence[str], width: int
) -> Phrase:
    if row is None:
        return phrase(f"{lead}: undefined.")
    parts: list[str | Span] = [Span(f"{lead}: ", strong=True), _among_ties(sweep, row, own)]
    for number, name in enumerate(shown):
        opening = ", " if number else " ("
        parts += [
            f"{opening}{short_label(sweep.scenario, name)} ",
            change_span(row[f"{name}_change"]),
        ]
    if shown[1:] and (unused := row["doses_unused"]) > 0.01 * (unused + row["doses_given"]):
        parts.append(f", {unused / (unused + row['doses_given']):.0%} of doses unused")
    text = phrase(*parts, ").")
    if len(text.plain) > width and shown[1:]:
        return _headline(sweep, lead, row, own, [own], width)
    return text


def conditions(sweep: Sweep) -> list[Phrase]:
    """What a part of a sweep assumes and keeps within, if anything."""
    parts = [f"assuming {axis_words.settings(sweep.assumed)}"] if sweep.assumed else []
    if sweep.caps:
        parts.append(f"with {' and '.join(axis_words.caps(sweep.scenario, sweep.caps))}")
    return [phrase(Span(f"{capitalised(', '.join(parts))}:", "warn"))] if parts else []


def nearest_miss(sweep: Sweep) -> list[Phrase]:
    """Where nothing meets the caps, the strategy that comes closest."""
    if not (row := sweep.nearest_miss()):
        return []
    scenario = sweep.scenario
    reached = " and ".join(
        f"{label(scenario, name)} {axis_words.amount(scenario, row[name])}" for name in sweep.caps
    )
    if all(row[name] <= cap for name, cap in sweep.caps.items()):
        reached += ", but the run ends before its wave"
    caps = "caps" if len(sweep.caps) > 1 else "cap"
    return [
        phrase(
            Span(f"None of {len(sweep.rows):,} strategies meets the {caps}. ", "bad", strong=True),
            f"The nearest miss has {reached}:",
        ),
        phrase(f"{shortlist_words.campaign(sweep, row)}."),
    ]


def regrets(sweep: Sweep, objectives: Sequence[str] | None) -> list[Phrase]:
    """Across assumptions, the strategies that are never far behind the best."""
    cases = len(sweep.grid.assumptions)
    if cases < 2 or not len(sweep.rows):
        return []
    lines = []
    for row in sweep.least_regret(objectives):
        names = " and ".join(short_label(sweep.scenario, name) for name in row["objectives"])
        gap = behind(row["regret"])
        if row["regret"] > 1e-9:
            gap += f" (at {axis_words.in_row(sweep, row, assumed=True)})"
        rebounds = f"; rebounds under {row['rebounds']} of {cases}" if row["rebounds"] else ""
        lead = Span(f"Least regret on {names}: ", strong=True)
        lines.append(phrase(lead, f"{_chosen(sweep, row)}, {gap}", Span(rebounds, "bad"), "."))
    if lines:
        return lines
    within = " and keeps within the caps" if sweep.caps else ""
    return [phrase(f"No strategy can be judged{within} under all {cases} assumptions.")]


def behind(regret: float) -> str:
    """A worst regret, in percentage points."""
    if regret <= 1e-9:
        return "never beaten"
    return f"at most {numbers.plain(100 * regret, 2)} points behind the best"


def _chosen(sweep: Sweep, row: Row, any_priority: bool = False) -> str:
    parts = [strategy(sweep.scenario, dataclasses.replace(sweep.strategy(row), priority=()))]
    if sweep.scenario.ages:
        weights = brief_priority(sweep.strategy(row).priority, sweep.scenario.ages)
        parts.append("any priority" if any_priority else weights)
    return ", ".join(filter(None, [*parts, axis_words.in_row(sweep, row, assumed=False)]))


def _among_ties(sweep: Sweep, row: Row, objective: str) -> str:
    """A strategy, without naming as best what other strategies equal."""
    tied = sweep.ties(row, objective)
    alike = tied
    for column in ("start", "duration", *(column_name(axis.key) for axis in sweep.grid.more)):
        alike = alike[alike[column] == row[column]]
    any_priority = len(alike) >= len(sweep.grid.priorities) > 1
    others = len(tied) - (len(alike) if any_priority else 1)
    text = _chosen(sweep, row, any_priority)
    return f"{text}, tied with {others:,} more" if others > 0 else text


def sweep_summary(sweep: Sweep) -> str:
    """How much was run, and how much of it rebounds."""
    return f"{sweep_size(sweep)} · {sweep_risk(sweep)} · {sweep.engine} engine"


def sweep_size(sweep: Sweep) -> str:
    """How much was run."""
    done = len(sweep.rows)
    size = f"{done:,}" if sweep.complete else f"Partial: {done:,} of {len(sweep.grid):,}"
    cases = len(sweep.grid.assumptions)
    size += f" runs under {cases:,} assumptions" if cases > 1 else " strategies"
    return f"{size}, chosen adaptively" if sweep.grid.search else size


def sweep_risk(sweep: Sweep) -> str:
    """How many strategies raise the peak, and for how many that is not known."""
    done = len(sweep.rows)
    short = sweep.verdicts.get("too_short", 0)
    if 0 < short == done:
        return "the run is too short to judge any"
    some_wave = sweep.later_wave or any(baseline.later_wave for baseline in sweep.baselines)
    raised = sweep.raised("next_peak" if some_wave else "highest")
    what = "the next peak" if some_wave else "the highest peak (there is no later wave)"
    # A search avoids rebounds, so their share would say nothing of the risk.
    share = "" if sweep.grid.search else f" ({raised / max(done, 1):.0%})"
    unknown = f", and for {short:,} the run is too short to tell" if short else ""
    return f"{raised:,}{share} raise {what}{unknown}"


def optimum(found: Optimum) -> Verdict:
    """What a search found."""
    changes = [f"{name} ≤ {numbers.change(cap)}" for name, cap in found.limits.items()]
    limits = " and ".join([*changes, *axis_words.caps(found.result.scenario, found.caps)])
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

"""What a sweep or an optimisation found, in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import (
    answers,
    axis_words,
    effect_words,
    shortlist_words,
    when,
)
from rebound_tui.presentation.builders.words import (
    capitalised,
    change_span,
    joined,
    label,
    plan,
    priority,
    restriction,
    short_label,
    to_do,
)
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    answer,
    labelled,
    phrase,
    verdict,
)
from simulation.outcomes.assessment import NOTICEABLE
from simulation.search.advisable import effect_of_row

if TYPE_CHECKING:
    from simulation import Optimum, Sweep
    from simulation.search.shortlist import Shortlist
    from simulation.search.table import Row


def sweep_answer(sweep: Sweep, shortlist: Shortlist) -> Answer:
    """The answer of a sweep under one assumption: its first pick, or else its nearest miss."""
    if not len(sweep.rows):
        return answer(verdict("NOTHING YET", "baseline", "No strategy has finished yet."))
    if miss := nearest_miss(sweep):
        said = [span for one in miss for span in (*one.spans, Span(" "))]
        return answer(verdict("NOTHING WITHIN THE CAPS", "bad", phrase(*said[:-1])))
    return shortlist_words.shortlist_answer(sweep, shortlist)


def tallest_rebound(sweep: Sweep) -> list[Phrase]:
    """The strategy of a whole grid that rebounds most. None after a search or a cap."""
    row = None if sweep.grid.search or sweep.caps else sweep.extreme("next_peak", worst=True)
    if row is None or not sweep.raised("next_peak"):
        return []
    name = plan(sweep.scenario, row["start"], row["duration"])
    if sweep.grid.restricts:
        name = shortlist_words.campaign(sweep, row)
    burden = effect_of_row(row, sweep.scenario.days).burden
    return [
        phrase(
            Span("Tallest rebound: ", strong=True),
            f"{name[0].lower()}{name[1:]} (next peak ",
            change_span(row["next_peak_change"]),
            f", {burden} ",
            change_span(row[f"{burden}_change"]),
            ").",
        )
    ]


def conditions(sweep: Sweep) -> list[Phrase]:
    """What a part of a sweep assumes and keeps within, if anything."""
    parts = [f"assuming {axis_words.settings(sweep.assumed)}"] if sweep.assumed else []
    if not sweep.grid.restricts and (cut := restriction(sweep.scenario)):
        parts.append(f"with {cut}")
    if sweep.caps:
        parts.append(f"with {' and '.join(axis_words.caps(sweep.scenario, sweep.caps))}")
    return [phrase(Span(f"{capitalised(', '.join(parts))}:", "warn"))] if parts else []


def nearest_miss(sweep: Sweep) -> list[Phrase]:
    """Where nothing meets the caps, the strategy that comes closest."""
    if not (row := sweep.nearest_miss()):
        return []
    scenario = sweep.scenario
    reached = " and ".join(
        f"{label(scenario, name)} {axis_words.amount(scenario, row[name], name)}"
        for name in sweep.caps
    )
    if all(row[name] <= cap for name, cap in sweep.caps.items()):
        reached += ", but the run ends before its wave"
    caps = "caps" if len(sweep.caps) > 1 else "cap"
    return [
        phrase(
            Span(f"None of {len(sweep.rows):,} strategies meets the {caps}. ", "bad", strong=True),
            f"The nearest miss has {reached}:",
        ),
        phrase(f"{shortlist_words.campaign(sweep, row)} ({shortlist_words.flags(sweep, row)})."),
        phrase(_cost_of_nearest_miss(sweep, row)),
    ]


def _cost_of_nearest_miss(sweep: Sweep, row: Row) -> str:
    """What the nearest miss does for lives, beside the most that any strategy does."""
    scenario = sweep.scenario
    effect = effect_of_row(row, scenario.days)
    name = effect.burden
    text = f"It means {effect_words.more_or_fewer(scenario, effect.averted(name), name)}."
    best = effect_of_row(sweep.within({}).extreme(name) or row, scenario.days)
    if best.averted(name) - effect.averted(name) <= NOTICEABLE * abs(best.averted(name)):
        return text
    most = effect_words.more_or_fewer(scenario, best.averted(name), name)
    load = effect_words.load_words(scenario, best)
    return f"{text} Another strategy means {most}, with {load}: raise the cap to see it."


def regrets(sweep: Sweep, shortlist: Shortlist) -> list[Phrase]:
    """The lines on the minimax regret strategies, which are never far behind the best."""
    cases = len(sweep.grid.assumptions)
    if cases < 2 or not shortlist.picks:
        return []
    part = sweep.under()
    lines = []
    for pick in shortlist.regrets:
        row = pick.row["least_regret"]
        names = " and ".join(short_label(sweep.scenario, name) for name in row["objectives"])
        gap = behind(row["regret"])
        if row["regret"] > 1e-9:
            gap += f" (at {axis_words.in_row(sweep, row, assumed=True)})"
        rebounds = f"; rebounds under {row['rebounds']} of {cases}" if row["rebounds"] else ""
        price = shortlist_words.cost(part, pick.row)
        cost = f" Assuming {axis_words.settings(part.assumed)}, it has {price} than the first pick."
        lines.append(phrase(Span(f"Least regret on {names}: ", strong=True), f"{gap}{rebounds}."))
        plan, *rest = shortlist_words.sentences(part, pick)
        lines.append(phrase("   ", *plan.spans, Span(cost if price else "", "warn")))
        lines += [phrase("   ", *one.spans) for one in rest[1:]]
    if lines:
        return lines
    within = " and keeps within the caps" if sweep.caps else ""
    return [phrase(f"No strategy can be judged{within} under all {cases} assumptions.")]


def behind(regret: float) -> str:
    """A strategy's largest regret, in percentage points."""
    if regret <= 1e-9:
        return "never beaten"
    return f"at most {numbers.plain(100 * regret, 2)} points behind the best"


def sweep_summary(sweep: Sweep) -> str:
    """How much was run, and for a whole grid, how much of it helps and how much rebounds."""
    return " · ".join([sweep_size(sweep), *sweep_risk(sweep)])


def sweep_size(sweep: Sweep) -> str:
    """How many strategies a sweep has run, in words."""
    done = len(sweep.rows)
    size = f"{done:,}" if sweep.complete else f"Partial: {done:,} of {len(sweep.grid):,}"
    cases = len(sweep.grid.assumptions)
    size += f" runs under {cases:,} assumptions" if cases > 1 else " strategies"
    return f"{size}, chosen adaptively" if sweep.grid.search else size


def sweep_risk(sweep: Sweep) -> list[str]:
    """How many strategies have each assessment, raise the peak, or cannot be judged.

    A search goes where the good strategies are, so its counts would say nothing of the risk.
    """
    done = len(sweep.rows)
    short = sweep.verdicts.get("too_short", 0)
    if 0 < short == done:
        return ["the run is too short to judge any"]
    if sweep.grid.search or not done:
        return []
    verbs = {"helps": "help", "overloads": "overload", "harms": "harm"}
    counts = sweep.assessments
    assessed = [f"{counts[name]:,} {verb}" for name, verb in verbs.items() if counts[name]]
    some_wave = sweep.later_wave or any(baseline.later_wave for baseline in sweep.baselines)
    raised = sweep.raised("next_peak" if some_wave else "highest")
    what = "the next peak" if some_wave else "the highest peak (there is no later wave)"
    unknown = f", and for {short:,} the run is too short to tell" if short else ""
    peaks = f"{raised:,} ({raised / done:.0%}) raise {what}{unknown}"
    return [joined(assessed) if assessed else "all have little effect", peaks]


def optimum(found: Optimum) -> Answer:
    """What a search found: the answer for its strategy, and what its goal costs in lives."""
    result = found.result
    scenario = result.scenario
    changes = [f"{name} ≤ {numbers.change(cap)}" for name, cap in found.limits.items()]
    limits = " and ".join([*changes, *axis_words.caps(scenario, found.caps)])
    chosen = to_do(scenario, bool(found.varied))
    said: list[str | Span] = [Span(chosen, "good" if found.feasible else "", strong=True)]
    if scenario.ages[1:] and scenario.campaign.is_active:
        said.append(f", with the priority {priority(found.strategy.priority, scenario.ages)}")
    if found.feasible:
        goal = label(scenario, found.goal).replace("_", " ")
        least = "fewest" if goal.endswith(("deaths", "infections", "unused", "lost")) else "lowest"
        within = f" with {limits}" if limits else ""
        said.append(f": the {least} {goal} found{within}, in {found.runs:,} runs.")
    else:
        said.append(".")
    lines = answers.run_answer(
        result, result.follow_up, labelled("When", *when.hindsight(scenario), *said)
    ).lines
    costs = _costs(found)
    failed = f"None of {found.runs:,} strategies has {limits}. This is the nearest miss."
    return answer(
        None if found.feasible else verdict("NOTHING FEASIBLE", "bad", failed),
        *lines,
        labelled("Limits", Span(" ".join(costs), "warn")) if costs else None,
    )


def _costs(found: Optimum) -> Sequence[str]:
    """The lives that the goal, the limits or the beds cost."""
    scenario = found.result.scenario
    deaths = found.result.effect.figures.get("deaths", 0)
    said = []
    if found.extra_deaths and found.extra_deaths >= max(1, 0.01 * deaths):
        fewer = effect_words.more_or_fewer(scenario, found.extra_deaths, "deaths")
        said.append(f"Another strategy that was tried has {fewer}.")
    if (other := found.ruled_out) and other.figures["deaths"] < deaths - 1:
        fewer = effect_words.more_or_fewer(scenario, deaths - other.figures["deaths"], "deaths")
        said.append(f"With {effect_words.load_words(scenario, other)}, one has {fewer}.")
    return said

"""Results in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance
from simulation.outcomes.objectives import OBJECTIVES, is_rebound
from simulation.outcomes.results import Result
from simulation.outcomes.waves import Peak
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.keys import changed_fields
from simulation.support.progress import Progress

if TYPE_CHECKING:
    from simulation.inference.posterior import Uncertainty
    from simulation.search.optimise import Optimum
    from simulation.search.table import Row, Sweep

_ALWAYS_SAID = ("start", "duration", "coverage", "rate", "priority", "enabled")


def badge(word: str, role: str, appearance: Appearance) -> Text:
    """A verdict's first word."""
    return Text.assemble((f" {word} ", f"bold reverse {appearance.colour(role)}"), " ")


def coloured_change(value: float | None, appearance: Appearance) -> Text:
    """A change, coloured by whether it is for the worse."""
    if value is None or abs(value) < 5e-5:
        return Text(numbers.change(value))
    return Text(numbers.change(value), appearance.colour("bad" if is_rebound(value) else "good"))


def flowed(head: Text, parts: Sequence[Text], width: int | None) -> Text:
    """Phrases after a head, with lines broken between them and not within."""
    lines = [head + parts[0]]
    for part in parts[1:]:
        if width and lines[-1].cell_len + part.cell_len + 3 > width:
            lines.append(Text(" " * head.cell_len * (width > 60)) + part)
        else:
            lines[-1] += Text(" · ") + part
    return Text("\n").join(lines)


def _headline(result: Result) -> tuple[str, str]:
    """The verdict's word and its colour. With nothing to compare, "no rebound" would mislead."""
    if result.rebound:
        return "REBOUND", "bad"
    if not result.run.outcomes.doses_given:
        return "NO DOSES GIVEN", "warn"
    if len(result.baseline.peaks) < 2 and result.run.outcomes.next_peak.censored:
        return "NO SECOND WAVE", "warn"
    return "NO REBOUND", "good"


def verdict(
    result: Result,
    appearance: Appearance,
    uncertainty: Uncertainty | None = None,
    width: int | None = None,
) -> Text:
    """The answer in one line, or more if `width` demands it, with its warnings in brief."""
    scenario, outcomes, change = result.scenario, result.run.outcomes, result.change
    unit = numbers.unit_of(scenario)

    def height_and_day(peak: Peak) -> str:
        return f"{numbers.written(peak.value, unit)}, {numbers.day(scenario, peak.day)}"

    peak = height_and_day(outcomes.next_peak)
    if not result.dose_spans:
        highest = height_and_day(outcomes.highest)
        head, parts = (
            badge("NO CAMPAIGN", "baseline", appearance),
            [Text(f"highest {highest}"), Text(f"next peak {peak}")],
        )
        if outcomes.deaths is not None:
            parts.append(Text(f"deaths {numbers.count(outcomes.deaths)}"))
    else:
        head = badge(*_headline(result), appearance)
        other = "deaths" if "deaths" in change else "infections"
        parts = [
            Text.assemble(
                "next peak ", coloured_change(change["next_peak"], appearance), f" ({peak})"
            ),
            Text.assemble(f"{other} ", coloured_change(change[other], appearance)),
        ]
        if uncertainty:
            parts.append(Text(f"rebound in {uncertainty.rebound_probability:.0%} of draws"))
        if not outcomes.doses_unused:
            parts.append(Text("all doses given"))
    briefs = [notice.brief for notice in result.notices]
    briefs += ["the fit may not apply"] * bool(uncertainty and uncertainty.warnings)
    parts += [Text(f"! {brief}", appearance.colour("warn")) for brief in dict.fromkeys(briefs)]
    return flowed(head, parts, width)


def priority(weights: Sequence[float]) -> str:
    """Weights by age: 0.1/0.4/0.5."""
    return "/".join(numbers.plain(weight) for weight in weights)


def strategy(scenario: Scenario, chosen: Strategy) -> str:
    """A strategy in a few words."""
    text = f"{numbers.day(scenario, chosen.start)} for {chosen.duration} d"
    return f"{text}, {priority(chosen.priority)}" if chosen.priority else text


def campaign(scenario: Scenario, beside: Scenario) -> str:
    """A run in a few words: how it differs from another outside the campaign, then its campaign."""
    plan = scenario.campaign
    parts = [
        f"{key.rpartition('.')[2]} {text}"
        for key, text in changed_fields(beside, scenario).items()
        if not key.startswith(("description", *(f"campaign.{name}" for name in _ALWAYS_SAID)))
    ]
    if not plan.enabled:
        return ", ".join([*parts, "no main campaign"])
    parts += [
        numbers.day(scenario, plan.start),
        f"{plan.duration} d",
        numbers.share(plan.doses_per_head),
    ]
    if isinstance(scenario, MetapopScenario):
        parts.append(priority(scenario.by_age(scenario.campaign.priority)))
    return ", ".join(parts)


def highlights(
    sweep: Sweep, appearance: Appearance, objectives: Sequence[str] | None = None, width: int = 1000
) -> list[Text]:
    """A sentence each: the best on the second objective, the best on the first, and the worst."""
    names = tuple(objectives or sweep.objectives())[:2]

    def sentence(lead: str, row: Row | None, own: str, shown: Sequence[str] = names) -> Text:
        if row is None:
            return Text(f"{lead}: undefined.")
        effects = (
            Text.assemble(
                f"{short_label(name)} ", coloured_change(row[f"{name}_change"], appearance)
            )
            for name in shown
        )
        chosen = strategy(sweep.scenario, sweep.strategy(row))
        text = Text.assemble((f"{lead}: ", "bold"), chosen, " (", Text(", ").join(effects), ").")
        return sentence(lead, row, own, [own]) if text.cell_len > width and shown[1:] else text

    if not len(sweep.rows):
        return [Text("No strategy has finished yet.")]
    best = [sentence(f"Best for {short_label(n)}", sweep.extreme(n), n) for n in reversed(names)]
    return [*best, sentence("Worst start", sweep.extreme(names[0], worst=True), names[0])]


def short_label(objective: str) -> str:
    """An objective's name where room is short."""
    return OBJECTIVES[objective].label.replace("next ", "")


def sweep_summary(sweep: Sweep) -> str:
    """How much was run, and how much of it rebounds."""
    done, raised = len(sweep.rows), sweep.raised("next_peak")
    size = f"{done:,}" if sweep.complete else f"Partial: {done:,} of {len(sweep.grid):,}"
    return (
        f"{size} strategies · {raised:,} ({raised / max(done, 1):.0%}) raise the next peak "
        f"· {sweep.engine} engine"
    )


def optimum(found: Optimum, appearance: Appearance) -> Text:
    """What a search found."""
    limits = " and ".join(f"{name} ≤ {numbers.change(cap)}" for name, cap in found.limits.items())
    chosen = strategy(found.result.scenario, found.strategy)
    if found.feasible:
        text = (
            f"{chosen}: the lowest {found.goal} found{' with ' * bool(limits)}{limits}, "
            f"in {found.runs:,} runs."
        )
        return badge("BEST", "good", appearance) + Text(appearance.text(text))
    text = (
        f"None of {found.runs:,} strategies has {limits}. Loosen a limit or widen the bounds. "
        f"The nearest is {chosen}."
    )
    return badge("NOTHING FEASIBLE", "bad", appearance) + Text(appearance.text(text))


def progress(state: Progress) -> str:
    """A count, a rate and the time left."""
    text = f"{state.done:,}/{state.total:,}"
    if state.rate and state.seconds_left is not None:
        text += f" · {numbers.plain(state.rate)}/s · {numbers.duration(state.seconds_left)} left"
    return text

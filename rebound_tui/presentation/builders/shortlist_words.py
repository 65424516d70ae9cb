"""A shortlist in plain sentences."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import answers, axis_words, effect_words, when, words
from rebound_tui.presentation.builders.run_verdict import lifted_line, rebound_line
from rebound_tui.presentation.builders.who import who_is_vaccinated
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    answer,
    labelled,
    phrase,
    verdict,
)
from simulation.outcomes.assessment import Effect
from simulation.outcomes.follow_up import FollowUp
from simulation.scenario.keys import as_text
from simulation.scenario.restriction import typed_restriction
from simulation.search.evaluate import CONTACT_DAYS, DOSES, column_name
from simulation.search.robustness import LONGEST_DELAY

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.scenario import Scenario
    from simulation.search.shortlist import Pick, Shortlist
    from simulation.search.table import Row

_ROLES = {
    "balanced": "Compromise",
    "alternative": "Alternative",
    "least_regret": "Least regret",
    "nearest_miss": "Nearest miss",
}


def role(sweep: Sweep, row: Row) -> str:
    """Why a strategy is on the shortlist."""
    if not row.get("best_for"):
        return _ROLES[row["role"]]
    label = words.short_label(sweep.scenario, row["best_for"][0])
    label = {"highest": "peak", "peak": "next peak"}.get(label, label.removeprefix("highest "))
    return f"{'Fewest' if label.endswith('s') else 'Lowest'} {label}"


def campaign(sweep: Sweep, row: Row) -> str:
    """What to do and when, as a sentence without its full stop."""
    text = words.to_do(sweep.scenario_for(row), sweep.grid.restricts)
    more = axis_words.in_row(sweep, row, assumed=False)
    return f"{text}, with {more}" if more else text


def who(pick: Pick) -> str:
    """Who a pick vaccinates. Blank where that is not known, or the model has no ages."""
    return who_is_vaccinated(pick.result) if pick.result else ""


def cost(sweep: Sweep, row: Row) -> str:
    """A pick's deaths against the first pick's: 12k more deaths. Blank for the first."""
    extra = row.get("extra_deaths")
    return effect_words.more_or_fewer(sweep.scenario, -extra, "deaths") if extra else ""


def scenario_of(sweep: Sweep) -> Scenario:
    """A sweep's scenario, with the beds that its advice keeps within."""
    beds = sweep.capacity
    return sweep.scenario.with_values({"clinical.capacity": beds}) if beds else sweep.scenario


def outcomes(sweep: Sweep, row: Row, effect: Effect) -> Phrase:
    """What comes of a strategy: lives and beds, the next peak, and its doses where they vary."""
    scenario = scenario_of(sweep)
    lives = effect_words.lives_and_beds(scenario, effect)
    peak = effect_words.peak_phrase(effect).spans
    if effect.is_ranked_by_peak and effect.verdict == "no_later_wave":
        peak = phrase("no later wave").spans
    first, second = (peak, lives) if effect.is_ranked_by_peak else (lives, peak)
    doses = f"; {axis_words.amount(scenario, row[DOSES])} doses" if sweep.grid.varies_doses else ""
    if (unused := row["doses_unused"]) > 0.01 * row[DOSES]:
        doses += f"; {unused / row[DOSES]:.0%} of doses unused"
    if sweep.grid.restricts:
        doses += f"; {effect_words.contact_days(row[CONTACT_DAYS])}"
    return phrase(*first, "; ", *second, f"{doses}.")


def later(sweep: Sweep, pick: Pick) -> list[Phrase]:
    """What a run of twice the days shows of a pick, where that matters."""
    line = answers.later_line(scenario_of(sweep), pick.trial.run, FollowUp(pick.trial.longer))
    return list(line.phrases) if line else []


def delay_cell(row: Row) -> str:
    """How late a strategy may start, for a table."""
    days = row.get("slip_days")
    return "n/a" if days is None else f"{days}{'+' if days == LONGEST_DELAY else ''} d"


def delay_sentence(row: Row) -> str:
    """How late a strategy may start, as a sentence. Blank where that is unknown."""
    days = row.get("slip_days")
    if days is None:
        return ""
    if not days:
        return "Starting even a day late makes a difference."
    late = "1 day" if days == 1 else f"up to {days} days"
    return f"Starting {late} late loses little."


def sentences(sweep: Sweep, pick: Pick) -> list[Phrase]:
    """All that is said of one pick, but for its role: the plan, its outcomes, and any caveat."""
    ages = who(pick)
    plan = phrase(f"{campaign(sweep, pick.row)}{f': {ages}' if ages else ''}.")
    return [plan, capitalised(outcomes(sweep, pick.row, pick.trial.run)), *later(sweep, pick)]


def capitalised(said: Phrase) -> Phrase:
    """A phrase that begins a sentence."""
    first, *rest = (span for span in said.spans if span.text)
    return phrase(Span(words.capitalised(first.text), first.role, first.strong), *rest)


def heading(sweep: Sweep, row: Row) -> tuple[Span, ...]:
    """A pick's role, and what it costs in lives."""
    price = cost(sweep, row)
    named = Span(role(sweep, row), strong=True)
    return phrase(named, *([Span(", with "), Span(price, "warn")] if price else [])).spans


def sentence(sweep: Sweep, pick: Pick) -> str:
    """A pick as plain text."""
    price = cost(sweep, pick.row)
    parts = [one.plain for one in sentences(sweep, pick)]
    extra = f"That is {price} than the first pick." if price else ""
    return " ".join(filter(None, [*parts, extra, delay_sentence(pick.row)]))


def flags(sweep: Sweep, row: Row) -> str:
    """The flags that run a strategy."""
    text = f"--start {row['start']} --duration {row['duration']}"
    if weights := sweep.strategy(row).priority[: None if sweep.scenario.ages[1:] else 0]:
        priority = words.priority(weights, sweep.scenario.ages).replace("/", ",")
        text += f" --priority {shlex.quote(priority)}"
    if not sweep.grid.restricts:
        return text
    own = sweep.scenario_for(row).restriction
    cut = ["--restrict", typed_restriction(own)]
    if own.table:
        cut = ["--set", f"restriction.strength={as_text(own.strength)}"]
    return f"{text if sweep.grid.vaccinates else '--coverage 0'} {shlex.join(cut)}"


def listing(sweep: Sweep, shortlist: Shortlist) -> list[Phrase]:
    """A shortlist as short numbered lines."""
    lines = []
    for number, pick in enumerate(shortlist.picks, 1):
        lines.append(phrase(Span(f"{number}. ", strong=True), *heading(sweep, pick.row)))
        lines += [phrase("   ", *one.spans) for one in sentences(sweep, pick)]
        lines.append(phrase(Span(f"   {flags(sweep, pick.row)}", "axis")))
    return lines


def left_out(sweep: Sweep, shortlist: Shortlist) -> list[Span]:
    """What a reader must know of the limit, and of the strategies that are not advised."""
    scenario = scenario_of(sweep)
    said = []
    if shortlist.picks:
        leader = shortlist.picks[0].trial
        if not shortlist.within_limit:
            said.append(when.over_the_limit(scenario, leader, "strategy"))
        if other := shortlist.ruled_out:
            start = other.row[column_name(sweep.grid.start_axis.key)]
            name = f"A start on {numbers.day(scenario, start)}"
            late = shortlist.skips_season
            said.append(when.ruled_out(scenario, name, other.trial, leader, shortlist.goal, late))
        if own := shortlist.own:
            gain = when.greater_gain(scenario, own, leader, shortlist.goal)
            text = f"The scenario's own campaign is better than all that were tried: it {gain}. "
            said.append(Span(f"{text}Keep it, or search more widely.", "warn"))
        if leader.run.is_ranked_by_peak and shortlist.goal == leader.run.burden:
            cause = "No strategy lowers the peak, so they"
            if leader.run.verdict == "too_short":
                cause = "The run ends before the next peak, so strategies"
            said.append(Span(f"{cause} are ranked by infections."))
    if shortlist.harm_later:
        said.append(
            Span("Some strategies look better only because their harm falls after the run.")
        )
    return [Span(f"{one.text.rstrip()} ", one.role) for one in said]


def shortlist_answer(sweep: Sweep, shortlist: Shortlist) -> Answer:
    """The answer of a sweep: that of its first pick, and what was left out."""
    notes = left_out(sweep, shortlist)
    if not shortlist.picks:
        goal = words.label(sweep.scenario, shortlist.goal)
        text = f"No strategy that was tried lowers the {goal} in a way that lasts. "
        return answer(verdict("NOTHING TO ADVISE", "warn", phrase(text, *notes)))
    pick = shortlist.picks[0]
    scenario = scenario_of(sweep)
    effect = pick.trial.run
    follow_up = FollowUp(pick.trial.longer)
    lost = [
        phrase(effect_words.contact_days(days)) for days in [pick.row.get(CONTACT_DAYS)] if days
    ]
    lines = [
        effect_words.assessment_line(
            scenario, effect, follow_up, *answers.campaigns_share(scenario, pick.trial), *lost
        ),
        rebound_line(pick.result)
        if pick.result
        else verdict(*effect_words.verdict_badge(effect), effect_words.peak_phrase(effect)),
    ]
    fixed = pick.trial.fixed
    plan = Span(campaign(sweep, pick.row), "good", strong=True)
    return answer(
        *(reversed(lines) if effect.is_ranked_by_peak else lines),
        answers.alone_line(scenario, {fixed.name: fixed.run} if fixed else {}),
        lifted_line(pick.result) if pick.result else None,
        answers.later_line(scenario, effect, follow_up),
        answers.yearly_line(sweep.scenario_for(pick.row), shortlist.yearly),
        labelled(
            "When",
            *when.hindsight(sweep.scenario_for(pick.row)),
            plan,
            f". {delay_sentence(pick.row)}",
        ),
        answers.who_line(pick.result) if pick.result else None,
        labelled("Limits", *notes) if notes else None,
    )

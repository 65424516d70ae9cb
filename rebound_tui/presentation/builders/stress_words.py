"""What a stress test finds, in sentences. Each names the assumptions that turn the answer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words, when, words
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    Verdict,
    answer,
    labelled,
    phrase,
)
from simulation.assumptions.alternatives import AS_GIVEN
from simulation.outcomes.assessment import NOTICEABLE, OVERLOAD, Effect
from simulation.scenario.seasons import YEARLY, is_single_seasonal_campaign

if TYPE_CHECKING:
    from simulation.assumptions.stress import Stress, TimingStress

LABEL = "Stress"
_IN_A_SENTENCE = {
    AS_GIVEN: "the scenario's own values",
    "people_react": "people who react",
    "new_variant": "a new variant",
}
_MOST_NAMED = 4

Sentences = Iterator[Span]


def named(names: Iterable[str], joint: str = "and") -> str:
    """Assumptions in a sentence: sharper waning and a new variant."""
    return words.joined([_IN_A_SENTENCE.get(name, name.replace("_", " ")) for name in names], joint)


def _every(count: int) -> str:
    return "both assumptions" if count == 2 else f"all {count} assumptions"


def _under(some: Iterable[str], stress: Stress) -> str:
    """Some assumptions as the end of a sentence, by their names or by those of the others."""
    names = list(some)
    others = [name for name in stress.under if name not in names]
    if not others:
        return "under all of them"
    if len(names) <= _MOST_NAMED:
        return f"with {named(names)}"
    return f"under {len(names)} of them, but not with {named(others, 'or')}"


def _sizes(changes: Iterable[float]) -> str:
    """The least and the most of some changes, without their sign: 41% to 47%, or up to 6%."""
    least, *_, most = sorted([*map(abs, changes)] * 2)
    if least < NOTICEABLE:
        return "less than 1%" if most < NOTICEABLE else f"up to {most:,.0%}"
    return " to ".join(dict.fromkeys(f"{one:,.0%}" for one in (least, most)))


def _changes(stress: Stress, outcome: str) -> dict[str, float]:
    return {name: trial.run.change[outcome] or 0.0 for name, trial in stress.under.items()}


def _above(changes: Mapping[str, float], least: float, sign: int = 1) -> dict[str, float]:
    """The rises of more than `least`, or with a `sign` of -1 the falls."""
    return {name: change for name, change in changes.items() if sign * change > least}


def _lives(stress: Stress) -> Sentences:
    """First what the scenario's own values give, and how often. Then each exception by name."""
    burden = stress.own.burden
    changes = _changes(stress, burden)
    fewer, more = _above(changes, NOTICEABLE, -1), _above(changes, NOTICEABLE)
    level = {name: change for name, change in changes.items() if name not in fewer | more}
    for group in sorted(filter(None, (fewer, more, level)), key=lambda one: AS_GIVEN not in one):
        size, where = _sizes(group.values()), _under(group, stress)
        is_all = len(group) == len(changes)
        if AS_GIVEN in group:
            some = f"{len(group)} of {len(changes)} assumptions"
            where = f"under {_every(len(group)) if is_all else some}"
        if group is fewer:
            saves = "saves lives" if burden == "deaths" else "prevents infections"
            lead = words.capitalised(saves) if AS_GIVEN in group else f"It {saves}"
            yield Span(
                f"{lead} {where} ({size}){_together(stress)}.",
                "good" * (is_all and not stress.has_risk),
            )
        elif group is more:
            yield Span(
                f"{words.capitalised(burden)} rise by {size} {where}{_once(stress)}.", "warn"
            )
        else:
            yield Span(f"{words.capitalised(burden)} change by {size} {where}.")


def _together(stress: Stress) -> str:
    """The words without which one part of a plan would be credited with what both do."""
    return ", for the campaign and the restriction together" * (
        len(stress.scenario.plan.active) > 1
    )


def _once(stress: Stress) -> str:
    """The words without which the harm would read as that of vaccines as such."""
    single = is_single_seasonal_campaign(stress.scenario)
    return _together(stress) or ", if the campaign is not repeated" * single


def _beds(stress: Stress) -> Sentences:
    scenario, own = stress.scenario, stress.own
    load = "the highest peak" if own.load == "highest" else f"the peak in {scenario.care_name}"
    changes = _changes(stress, own.load)
    saves_always = max(_changes(stress, own.burden).values()) < -NOTICEABLE
    if higher := _above(changes, OVERLOAD):
        yield Span(
            f"It raises {load} by {_sizes(higher.values())} {_under(higher, stress)}.", "warn"
        )
    elif not saves_always and (lower := _above(changes, NOTICEABLE, -1)):
        yield Span(f"It lowers {load} by {_sizes(lower.values())} {_under(lower, stress)}.")
    if over := [n for n, t in stress.under.items() if effect_words.is_over_beds(scenario, t.run)]:
        beds = numbers.count(effect_words.beds_of(scenario) or 0)
        yield Span(f"The {beds} beds are too few {_under(over, stress)}.", "warn")


def _later(stress: Stress) -> Sentences:
    """Harm, or the loss of a gain, that only a run of twice the days shows."""
    own = stress.own
    lead = f"Over {numbers.period(stress.under[AS_GIVEN].longer.days)}"
    for outcome, what, least in (
        (own.burden, f"{own.burden} rise", NOTICEABLE),
        (own.load, "the highest load rises", OVERLOAD),
    ):
        later = {name: trial.longer.change[outcome] or 0 for name, trial in stress.under.items()}
        rises = _above(later, least)
        if rises.keys() - _above(_changes(stress, outcome), least).keys():
            size, where = _sizes(rises.values()), _under(rises, stress)
            yield Span(f"{lead}, {what} by {size} {where}{_once(stress)}.", "warn")
    gaining = _above(_changes(stress, own.burden), NOTICEABLE, -1)
    lasting = {name: stress.under[name].lasting_gain(own.burden) for name in gaining}
    fading = [name for name, change in gaining.items() if lasting[name] < -change / 2]
    if fading and not stress.has_risk:
        where = "" if len(fading) == len(gaining) else f" with {named(fading)}"
        yield Span(f"{lead}, most of the plan's gain is lost{where}.", "warn")


def _rebounds(stress: Stress) -> Sentences:
    runs: dict[str, Effect] = {name: trial.run for name, trial in stress.under.items()}
    unknown = [name for name, run in runs.items() if run.verdict in ("too_short", "no_doses")]
    raised = {
        name: run.change["next_peak"] for name, run in runs.items() if run.verdict == "rebound"
    }
    rises = {name: rise for name, rise in raised.items() if rise is not None}
    without = [name for name in runs if name not in raised and name not in unknown]
    if rises and AS_GIVEN in rises:
        size = _sizes(rises.values())
        if " to " in size and not size.startswith("up"):
            size = f"between {size.replace(' to ', ' and ')}"
        where = "" if len(rises) == len(runs) else f" under {len(rises)} of them"
        but = f", but there is none with {named(without, 'or')}" if without else ""
        yield Span(f"The rebound is {size}{where}{but}.")
    elif rises:
        role = "warn" * any(runs[name].is_large_rebound for name in rises)
        yield Span(f"It rebounds by {_sizes(rises.values())} {_under(rises, stress)}.", role)
    elif without and not raised:
        where = "any" if len(without) == len(runs) else str(len(without))
        yield Span(f"There is no rebound under {where} of them.")
    if new := [name for name in raised if name not in rises]:
        yield Span(f"A wave that the baseline lacks follows {_under(new, stress)}.", "warn")
    if short := [name for name in unknown if runs[name].verdict == "too_short"]:
        yield Span(f"The run ends before the next peak {_under(short, stress)}.")


def _spaced(sentences: Iterable[Span]) -> list[Span]:
    return [span for one in sentences for span in (Span(" "), one)][1:]


def findings(stress: Stress) -> list[Span]:
    """What a plan does under all assumptions: lives and beds, the rebound, and any repetition."""
    parts = [[*_lives(stress), *_later(stress), *_beds(stress)], [*_rebounds(stress)]]
    if stress.own.is_ranked_by_peak:
        parts.reverse()
    if stress.yearly:
        yearly = [*_lives(stress.yearly), *_later(stress.yearly), *_beds(stress.yearly)]
        if any(trial.run.is_large_rebound for trial in stress.yearly.under.values()):
            yearly += _rebounds(stress.yearly)
        parts.append([Span("Repeated every year:", strong=True), *yearly])
    return _spaced(sentence for part in parts for sentence in part)


def stress_line(stress: Stress, beside_replicates: bool = False) -> Verdict:
    """The line of an answer that says whether it survives other assumptions."""
    count = f"{len(stress.under)} assumptions were tried. " * stress.own.is_ranked_by_peak
    return labelled(LABEL, "Without chance: " * beside_replicates, count, *findings(stress))


def summary(stress: Stress) -> str:
    """Whether the answer holds, as a clause for a reader who is no modeller."""
    others = f"the {len(stress.under) - 1} other common assumptions that were tried"
    plan = "a single campaign" if stress.yearly else f"this {stress.scenario.plan.name}"
    if not stress.turning:
        return f"the answer for {plan} holds under all of {others}"
    own = _what_holds(stress, AS_GIVEN)
    turned = {said for name in stress.turning for said in _what_holds(stress, name) ^ own}
    how = f", in whether {words.joined(sorted(turned), 'or')}" if turned else ""
    return f"the answer for {plan} changes under {len(stress.turning)} of {others}{how}"


def _what_holds(stress: Stress, name: str) -> set[str]:
    """Which of the questions in a report's summary have the answer yes under an assumption."""
    trial = stress.under[name]
    questions = {
        "it helps": trial.run.assessment == "helps" and not trial.longer.is_adverse,
        "the beds are enough": not effect_words.is_over_beds(stress.scenario, trial.run),
        "the next wave is taller": trial.run.is_large_rebound,
    }
    return {question for question, is_so in questions.items() if is_so}


def with_line(said: Answer, line: Verdict | None) -> Answer:
    """An answer with the line of its stress test, which goes right after those with a badge."""
    place = next((n for n, one in enumerate(said.lines) if not one.role), len(said.lines))
    return answer(*said.lines[:place], line, *said.lines[place:])


def timing_line(found: TimingStress) -> Verdict:
    """The starts that every assumption recommends, and what the best of them does."""
    timing, start = found.timing, found.steadiest
    every = _every(len(found.under))
    said = [Span(f"No start is recommended under {every}.", "warn")]
    if robust := found.robust:
        starts = when.window(timing, robust)
        said = [Span(f"A start {starts} is recommended under {every}.", "good", strong=True)]
    if over := [name for name, one in found.under.items() if not one.advice.within_limit]:
        where = f"with {named(over, 'or')}" if len(over) < len(found.under) else "under any of them"
        said.append(Span(f"None keeps within the limit on beds {where}.", "warn"))
    if start is None:
        return labelled(LABEL, *_spaced(said))
    day = numbers.day(timing.scenario, start)
    if against := [name for name in found.under if name not in found.recommending(start)]:
        most = f"{words.capitalised(day)} is recommended under {len(found.under) - len(against)}"
        said.append(Span(f"{most}, but not with {named(against, 'or')}."))
    said.append(
        Span(f"Every year from {day}:" if timing.plan.main.period == YEARLY else f"From {day}:")
    )
    return labelled(LABEL, *_spaced(said), " ", *findings(found.at(start)))


def ranking(plans: Sequence[Stress]) -> list[Phrase]:
    """Under which assumptions a later plan of a shortlist overtakes the first, if it has any."""
    first, own = plans[0], plans[0].own
    peak = "highest" if own.change["next_peak"] is None else "next_peak"
    goal = peak if own.is_ranked_by_peak else own.burden

    def is_ahead(plan: Stress, name: str) -> bool:
        return plan.under[name].gain(goal) > first.under[name].gain(goal) + NOTICEABLE

    said = [
        f"Plan {number} does better than plan 1 {_under(names, first)}."
        for number, plan in enumerate(plans, 1)
        if not is_ahead(plan, AS_GIVEN) and (names := [n for n in first.under if is_ahead(plan, n)])
    ]
    label = words.label(first.scenario, goal)
    said = said or ["No other assumption changes which plan leads."]
    said.append(f"This is by {label}, and counts gaps of over one percentage point.")
    return [phrase(" ".join(said))] if plans[1:] else []

"""The two or three plain sentences that open a report, for a reader who is no modeller."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import (
    answers,
    draw_words,
    effect_words,
    shortlist_words,
    when,
    words,
)
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import NOTICEABLE, OVERLOAD, Effect
from simulation.outcomes.follow_up import FollowUp
from simulation.scenario import Scenario
from simulation.scenario.fitted import (
    fitted_warnings,
    hindsight_until,
    is_fitted,
)
from simulation.scenario.seasons import YEARLY, is_single_seasonal_campaign, period

if TYPE_CHECKING:
    from simulation import Fit, Result, SideBySide, Sweep, Timing, Uncertainty
    from simulation.search.shortlist import Shortlist

_DOUBTS = {
    "held_drift": "The waves after the data rest on a guess at future contacts.",
    "unreported_admissions": (
        "The model's admissions are far from the reported ones, so trust the percentages and not "
        "the numbers of people."
    ),
}


def basis(scenario: Scenario) -> str:
    """Whether the figures are illustrative or fitted, and what a fit leaves in doubt."""
    if not is_fitted(scenario):
        return "These figures are illustrative: the model has not been fitted to observed data."
    kinds = {warning.kind for warning in fitted_warnings(scenario)}
    if "failed_fit" in kinds:
        return (
            "Do not plan with these figures: the model's fit to observed data failed its checks, "
            f"as {scenario.fit.failed_checks}."
        )
    doubts = [sentence for kind, sentence in _DOUBTS.items() if kind in kinds]
    if hindsight_until(scenario) is not None:
        doubts.append("The plan starts within those data, so this is what would have happened.")
    fitted = (
        "The model was fitted to observed data; what the vaccine does, and any value that was "
        "changed after the fit, are assumptions."
    )
    return " ".join([fitted, *doubts])


def _about(scenario: Scenario, value: float) -> str:
    """People to two digits, written out: 97,000."""
    people = abs(numbers.in_people(scenario, value))
    if people >= 995_000:
        return f"{numbers.plain(people / 1e6, 2)} million"
    return f"{float(f'{people:.2g}'):,.0f}"


def _burden(scenario: Scenario, effect: Effect) -> str:
    """What a plan does to deaths, as the words after its subject."""
    name = effect.burden
    averted = effect.averted(name)
    over = f"over {numbers.period(effect.days)}"
    if abs(numbers.in_people(scenario, averted)) < 1:
        return f"makes little difference to {name} {over}"
    size = abs(effect.change[name] or 0)
    share = f"{size:.0%}" if size >= NOTICEABLE else "under 1%"
    if averted > 0:
        return f"prevents about {_about(scenario, averted)} {name} {over} ({share} of them)"
    return f"leads to about {_about(scenario, averted)} more {name} {over} ({share} more)"


def _pressure(scenario: Scenario, effect: Effect) -> str:
    """What a plan does to beds and to the next wave, as clauses that follow `_burden`."""
    change = effect.change[effect.load] or 0
    where = "ill" if effect.load == "highest" else f"in {scenario.care_name}"
    most = f"{_about(scenario, effect.figures[effect.load])} people {where} at once"
    most += effect_words.days_of_load(scenario, effect)
    text = f", with at most {most}"
    if not -NOTICEABLE <= change <= OVERLOAD:
        without = _about(scenario, effect.baseline[effect.load])
        text = f", {'but' if change > 0 else 'and'} the busiest day has {most}"
        text += f" in place of {without}" if not most.startswith(f"{without} ") else ""
    load = effect.figures[effect.load]
    if effect.later_load and effect_words.later_load(scenario, effect):
        load, theirs = effect.later_load
        text = f", with at most {_about(scenario, load)} people {where} at once after it starts"
        text += f" (it would be {_about(scenario, theirs)} without it)"
    if effect.load == "highest_icu" and (beds := effect_words.beds_of(scenario)):
        side = "more than" if load > beds else "within"
        text += f", which is {side} the {_about(scenario, beds)} beds"
    if effect.verdict == "too_short":
        return f"{text}; the run ends before the next wave peaks, so this may change"
    if effect.verdict != "rebound":
        return text
    rise = effect.change["next_peak"]
    size = (
        "slightly" if effect.is_slight_rebound else f"{rise:.0%}" if rise and rise < 10 else "far"
    )
    return f"{text}; the next wave of cases is {size} taller"


def _effect(subject: str, scenario: Scenario, effect: Effect, follow_up: FollowUp | None) -> str:
    text = f"{subject} {_burden(scenario, effect)}{_pressure(scenario, effect)}"
    if follow_up and follow_up.turns_adverse(effect):
        longer = follow_up.longer
        later = _burden(scenario, longer)
        if longer.assessment == "overloads":
            later = (
                f"makes a later wave {longer.change[longer.load]:.0%} heavier than any without it"
            )
        text += f"; but in a longer run it {later}"
    elif follow_up and Trial(effect, follow_up.longer).fades(effect.burden):
        text += f"; but in a longer run it {_burden(scenario, follow_up.longer)}"
    return f"{text}."


def _repeated(scenario: Scenario, yearly: Effect) -> str:
    """What a yearly programme does, as the words after its subject."""
    change = yearly.change[yearly.load] or 0
    if -NOTICEABLE <= change <= OVERLOAD:
        return _burden(scenario, yearly)
    side = "heavier" if change > 0 else "lighter"
    return f"{_burden(scenario, yearly)} and makes the busiest day {abs(change):.0%} {side}"


def _single(scenario: Scenario, yearly: Effect | None) -> str:
    """A sentence that nobody is vaccinated in later years, and what a yearly programme would do."""
    text = "This is one campaign, and nobody is vaccinated in the years after it"
    return f"{text}: repeated every year, it {_repeated(scenario, yearly)}" if yearly else text


def _start(timing: Timing | None) -> str:
    """When to start, as a clause. Blank where no start is advised."""
    followed = timing and when.advised(timing)
    if not followed or not followed.recommended:
        return ""
    if when.is_not_worth_it(followed):
        return when.NOT_WORTH_IT
    every = "vaccinate every year and " if period(followed.scenario) == YEARLY else ""
    beds = effect_words.beds_of(followed.scenario)
    limit = " within the beds" if beds else ""
    if not followed.advice.within_limit and followed.leader and followed.leader.longer.later_load:
        limit = ""  # it is passed before any start, so it has no say
    elif not followed.advice.within_limit:
        limit = f" while coming nearest to the {'beds' if beds else 'limit'}"
        limit += ", which no start that helps meets"
    window = when.window(followed, followed.recommended)
    beside = f", if the {followed.fixed.name} stays as it is" if followed.fixed else ""
    return f"to {when.aim(followed)}{limit}, {every}start {when.moved(followed)}{window}{beside}"


def _advice(*clauses: str) -> list[str]:
    text = "; ".join(filter(None, clauses))
    return [f"{words.capitalised(text)}."] if text else []


def _contacts_lost(result: Result) -> str:
    """A restriction's cost, as a clause. Blank where there is none."""
    if not result.contact_days_lost:
        return ""
    days = numbers.plain(result.contact_days_lost, 2)
    return f"the restriction costs each person as many contacts as {days} days of normal life"


def run_summary(result: Result, timing: Timing | None, average: Effect | None = None) -> list[str]:
    """The summary of one run. `average` is the effect over its replicates, where it has any."""
    scenario = result.scenario
    if result.verdict == "no_doses":
        effect = result.effect
        toll = f"{_about(scenario, effect.figures[effect.burden])} {effect.burden}"
        days = numbers.period(scenario.days)
        return [f"With no doses added, the model gives about {toll} over {days}.", basis(scenario)]
    subject = "This vaccination programme" if period(scenario) else "This vaccination campaign"
    if result.plan_name != "campaign":
        subject = "This restriction" if result.plan_name == "restriction" else "This plan"
        if len(result.plan_measures) > 1 or result.has_new_measures:
            subject += f" of {words.joined(result.plan_measures)}"
    if average:
        subject = f"On average, {subject.lower()}"
    single = is_single_seasonal_campaign(scenario)
    yearly, alone = result.follow_up.yearly, result.follow_up.alone
    repeating_helps = yearly and yearly.assessment == "helps" != result.effect.assessment
    if yearly and repeating_helps and result.plan_name == "campaign":
        # The single campaign's figures alone would read as if vaccination did harm.
        subject = "Vaccinating only once, with nobody vaccinated in later years, as in this report,"
        return [
            *_advice(f"vaccinating every year {_repeated(scenario, yearly)}", _start(timing)),
            _effect(subject, scenario, average or result.effect, result.follow_up),
            basis(scenario),
        ]
    return [
        _effect(subject, scenario, average or result.effect, result.follow_up),
        *_advice(
            *(f"the {name} alone {_burden(scenario, one)}" for name, one in alone.items()),
            answers.restrictions_share(result, result.follow_up),
        ),
        *_advice(_contacts_lost(result)),
        *_advice(_single(scenario, yearly) if single else "", _start(timing)),
        basis(scenario),
    ]


def draws_summary(uncertainty: Uncertainty | None) -> list[str]:
    """A sentence on the draws that need more beds than there are, if any draw does."""
    if not (uncertainty and uncertainty.over_beds_probability):
        return []
    share = draw_words.percent(uncertainty.over_beds_probability)
    return [f"Given the uncertainty of the fit, the probability of too few beds is {share}%."]


def timing_summary(timing: Timing) -> list[str]:
    """The summary of a campaign that was tried on many start days."""
    followed = when.advised(timing)
    scenario = followed.scenario
    best = followed.fewest_deaths_start
    if best is None:
        return [when.when_line(followed).phrases[0].plain, basis(scenario)]
    trial = followed.recommended[best]
    subject = f"The best start, {numbers.day(scenario, best)},"
    if followed.fixed:
        subject = f"With the {followed.fixed.name} too, {subject.lower()}"
    single = ""
    if followed is not timing:
        single = "one campaign alone, with nobody vaccinated in later years, does far less"
    elif is_single_seasonal_campaign(scenario):
        yearly = timing.yearly.leader if timing.yearly else None
        single = _single(scenario, yearly.run if yearly else None).replace("This", "this", 1)
    return [
        *_advice(_start(timing), single),
        _effect(subject, scenario, trial.run, FollowUp(trial.longer)),
        basis(scenario),
    ]


def comparison_summary(compared: SideBySide) -> list[str]:
    """The summary of a scenario beside its variants."""
    first = compared.runs[0]
    advice = compared.advice
    subject = "The first plan"
    run = first
    if advice and advice.best is not None:
        run = compared.runs[advice.best]
        label, changes = compared.labels[advice.best], compared.variants[advice.best]
        name = "the first" if run is first else f"{label} ({changes})"
        subject = f"Of these {len(compared.runs)} plans, {name} does best: it"
    single = is_single_seasonal_campaign(run.scenario)
    return [
        _effect(subject, run.scenario, run.effect, run.follow_up),
        *_advice(_single(run.scenario, run.follow_up.yearly) if single else ""),
        basis(first.scenario),
    ]


def shortlist_summary(sweep: Sweep, shortlist: Shortlist) -> list[str]:
    """The summary of a sweep under one assumption."""
    scenario = shortlist_words.scenario_of(sweep)
    if not shortlist.picks:
        lack = "keeps within the caps" if sweep.nearest_miss() else "has a lasting gain"
        return [f"None of the {len(sweep.rows):,} plans that were tried {lack}.", basis(scenario)]
    pick = shortlist.picks[0]
    who = shortlist_words.who(pick)
    plan = shortlist_words.campaign(sweep, pick.row)
    plan = plan[0].lower() + plan[1:]
    effect = _effect("It", scenario, pick.trial.run, FollowUp(pick.trial.longer))
    if fixed := pick.trial.fixed:
        alone = f"the {fixed.name} alone {_burden(scenario, fixed.run)}"
        effect = f"With the {fixed.name}, i{effect[1:-1]}; {alone}."
    if is_single_seasonal_campaign(sweep.scenario_for(pick.row)):
        single = _single(scenario, shortlist.yearly).replace("This", "this", 1)
        effect = f"{effect.removesuffix('.')}; {single}."
    lead = f"The best of the {len(sweep.rows):,} plans that were tried is to {plan}"
    return [f"{lead}{f': {who}' if who else ''}.", effect, basis(scenario)]


def fit_summary(fit: Fit) -> list[str]:
    """The summary of a fit."""
    count = sum(len(curve.days) for curve in fit.curves.values())
    doubts = len(fit.warnings)
    trust = "It passed its checks, so it can be used to try campaigns."
    if doubts:
        trust = "Read the warnings below before you use it to try campaigns."
    elif fit.converged is None:
        trust = "It gives the best values alone, and does not say how uncertain they are."
    return [f"The model was fitted to {count:,} reported figures.", trust]

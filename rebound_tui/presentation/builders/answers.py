"""The answer to a run or a timing: lives and beds, then the rebound, then when to start.

The app, the commands, pictures and reports all show these lines.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import draw_words, effect_words, when, words
from rebound_tui.presentation.builders.run_verdict import (
    baseline_name,
    lifted_line,
    own_figures,
    rebound_line,
)
from rebound_tui.presentation.builders.who import who_is_vaccinated
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    Verdict,
    answer,
    labelled,
    phrase,
    verdict,
)
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import Effect
from simulation.outcomes.by_start import Timing
from simulation.outcomes.follow_up import FollowUp
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.scenario.seasons import is_single_seasonal_campaign
from simulation.support.messages import Message

if TYPE_CHECKING:
    from simulation import Uncertainty

_COARSE_DAYS = 30  # a quick timing with wider gaps may have missed a whole window of good starts


def run_answer(
    result: Result,
    follow_up: FollowUp | None = None,
    when_to_start: Verdict | None = None,
    uncertainty: Uncertainty | None = None,
    who: bool = True,
) -> Answer:
    """The answer for one run. A live screen gets the `follow_up` and the start a little later."""
    briefs = brief_warnings(result.notices, bool(uncertainty and uncertainty.warnings))
    if result.verdict == "no_doses":
        nothing = "NO DOSES GIVEN" if result.plan_name == "campaign" else "NOTHING DIFFERS"
        badge = (nothing, "warn") if result.has_intervention else ("NO CAMPAIGN", "baseline")
        return answer(verdict(*badge, *own_figures(result), *briefs), when_to_start)
    scenario = result.scenario
    lives: list[Phrase] = []
    peak: list[Phrase] = []
    alone = follow_up.alone if follow_up else {}
    to_blame = [name for name, one in alone.items() if one.assessment == result.assessment]
    if result.effect.is_adverse and len(scenario.plan.active) > 1 and to_blame != ["campaign"]:
        lives.append(_to_blame(alone.get("campaign")))
    elif result.effect.is_adverse and is_single_seasonal_campaign(scenario):
        helps = follow_up and follow_up.yearly and follow_up.yearly.assessment == "helps"
        lives.append(phrase("if not repeated" + "; every year, it helps" * bool(helps)))
    elif added := restrictions_share(result, follow_up):
        lives.append(phrase(added))
    if result.baseline_dose_spans:
        lives.append(phrase(f"against the {baseline_name(result)}"))
    elif result.has_new_measures:
        lives.append(phrase(f"against {baseline_name(result)}"))
    if lost := result.contact_days_lost:
        lives.append(phrase(effect_words.contact_days(lost)))
    if uncertainty:
        lives += draw_words.lives_in_draws(uncertainty, result.effect.burden)
        peak.append(draw_words.rebound_in_draws(uncertainty))
    lines = [
        effect_words.assessment_line(scenario, result.effect, follow_up, *lives, *briefs),
        rebound_line(result, follow_up.local if follow_up else None, *peak),
    ]
    return answer(
        *(reversed(lines) if result.effect.is_ranked_by_peak else lines),
        draw_words.varied_line(uncertainty.varied) if uncertainty else None,
        *beyond_the_run(result, follow_up),
        when_to_start,
        who_line(result) if who else None,
    )


def campaigns_share(scenario: Scenario, trial: Trial) -> list[Phrase]:
    """Where a plan is adverse beside a fixed restriction, what its campaign does for lives."""
    burden = trial.run.burden
    if not (trial.fixed and trial.run.is_adverse and trial.averted(burden) > 0):
        return []
    fewer = effect_words.more_or_fewer(scenario, trial.averted(burden), burden)
    return [phrase(f"the campaign itself means {fewer}")]


def restrictions_share(result: Result, follow_up: FollowUp | None) -> str:
    """What a restriction adds to a campaign, so that it is not credited with the vaccine's gain."""
    alone = follow_up.alone if follow_up else {}
    if not {"campaign", "restriction"} <= alone.keys():
        return ""
    burden = result.effect.burden
    added = result.effect.averted(burden) - alone["campaign"].averted(burden)
    fewer = effect_words.more_or_fewer(result.scenario, added, burden)
    return f"adding the restriction means {fewer}"


def _to_blame(campaign: Effect | None) -> Phrase:
    """Words that keep the harm of a plan with both from being read as the vaccine's."""
    if campaign and campaign.averted(campaign.burden) > 0:
        verb = "saves lives" if campaign.burden == "deaths" else "prevents infections"
        return phrase(f"with the restriction; the campaign alone {verb}")
    return phrase("with the restriction")


def full_answer(
    result: Result, timing: Timing | None, uncertainty: Uncertainty | None = None
) -> Answer:
    """The answer for one run, with its further runs made now."""
    return run_answer(result, result.follow_up, when_to_start(result, timing), uncertainty)


def when_to_start(result: Result, timing: Timing | None) -> Verdict | None:
    """The line on when to start, from a quick timing. None where there is no plan to move."""
    if timing:
        followed = when.advised(timing)
        gap = max((b - a for a, b in itertools.pairwise(followed.starts)), default=0)
        coarse = f" Starts up to {gap} days apart were tried; rebound timing tries every day."
        remark = [Span(coarse, "axis")] * (gap > _COARSE_DAYS)
        return labelled("When", *when.advice_parts(followed), *remark)
    plan = result.scenario.plan
    if not (plan.active and plan.main.is_movable):
        return None
    return labelled("When", "Other starts take a while to try here: rebound timing does that.")


def briefs_of(notices: Iterable[Message]) -> list[str]:
    """The few words of each warning that has any, without repeats."""
    return list(filter(None, dict.fromkeys(notice.fields["brief"] for notice in notices)))


def brief_warnings(notices: Iterable[Message], doubtful_fit: bool = False) -> list[Phrase]:
    """Warnings in a few words each, for the end of a line."""
    briefs = briefs_of(notices)
    if doubtful_fit:
        briefs.append("the fit may not apply")
    return [phrase(Span(f"! {brief}", "warn")) for brief in briefs]


def who_line(result: Result) -> Verdict | None:
    """Who is vaccinated. None where the model has no ages."""
    who = who_is_vaccinated(result)
    return labelled("Who", f"{words.capitalised(who)}.") if who else None


def beyond_the_run(result: Result, follow_up: FollowUp | None) -> list[Verdict | None]:
    """The lines on a restriction, a longer run and a yearly programme, where they add something."""
    scenario = result.scenario
    return [
        alone_line(scenario, follow_up.alone) if follow_up else None,
        lifted_line(result),
        later_line(scenario, result.effect, follow_up) if follow_up else None,
        yearly_line(scenario, follow_up.yearly if follow_up else None),
    ]


def alone_line(scenario: Scenario, alone: Mapping[str, Effect]) -> Verdict | None:
    """What each of a plan's interventions does without the others."""
    phrases = []
    for name, effect in alone.items():
        burden = effect_words.more_or_fewer(scenario, effect.averted(effect.burden), effect.burden)
        peak = effect_words.peak_phrase(effect, with_verdict=False)
        phrases.append(phrase(f"{name}: {burden}, ", *peak.spans))
    return verdict("Alone", "", *phrases) if phrases else None


def later_line(scenario: Scenario, effect: Effect, follow_up: FollowUp) -> Verdict | None:
    """What a run of twice the days shows, where that would change a reader's mind."""
    longer = follow_up.longer
    lead = f"Over {numbers.period(longer.days)}: "
    recovers = effect.assessment == "harms" and longer.assessment != "harms"
    trial = Trial(effect, longer)
    shrinks = trial.fades(effect.burden) and not effect.is_adverse
    unfinished = effect.verdict == "too_short" and longer is not effect
    over_beds = [effect_words.is_over_beds(scenario, one) for one in (effect, longer)]
    if follow_up.turns_adverse(effect) or recovers or shrinks or unfinished or over_beds == [0, 1]:
        return labelled("Later", lead, *effect_words.lives_and_beds(scenario, longer), ".")
    if follow_up.hides_rebound(effect) or (effect.is_ranked_by_peak and trial.fades("next_peak")):
        return labelled("Later", lead, *effect_words.peak_phrase(longer).spans, ".")
    return None


def yearly_line(scenario: Scenario, yearly: Effect | None) -> Verdict | None:
    """The line saying that a seasonal campaign is single, and what repeating it would do."""
    if not is_single_seasonal_campaign(scenario):
        return None
    single = Span("This is one campaign: nobody is vaccinated in later years.", "warn")
    if getattr(getattr(scenario, "rollout", None), "campaigns", None):
        single = Span("This campaign is not repeated in later years.", "warn")
    if yearly is None:
        can_repeat = hasattr(scenario.campaign, "repeat_every")
        hint = "" if can_repeat else " SIRS cannot repeat it; the influenza-yearly preset does."
        return labelled("Yearly", single, hint)
    over = "" if yearly.days == scenario.days else f" for {numbers.period(yearly.days)}"
    figures = effect_words.lives_and_beds(scenario, yearly)
    return labelled("Yearly", single, f" Repeated every year{over}: ", *figures, ".")


def timing_answer(timing: Timing) -> Answer:
    """The answer of `rebound timing`: what the best start does, and the window around it."""
    followed = when.advised(timing)
    scenario = followed.scenario
    lines: list[Verdict | None] = []
    if (best := followed.fewest_deaths_start) is not None:
        trial = followed.recommended[best]
        day = numbers.day(scenario, best)
        start = f"every year from {day}" if followed is not timing else f"if it starts on {day}"
        if followed.fixed:
            start = f"with the {followed.fixed.name}, and the {followed.of} from {day}"
            start += " every year" * (followed is not timing)
        share = campaigns_share(scenario, trial) if followed.of == "campaign" else []
        badge, role = effect_words.verdict_badge(trial.run)
        lines = [
            effect_words.assessment_line(
                scenario, trial.run, FollowUp(trial.longer), phrase(start), *share
            ),
            verdict(badge, role, peak_sentence(trial.run)),
        ]
        if trial.run.is_ranked_by_peak:
            lines.reverse()
        lines.append(later_line(scenario, trial.run, FollowUp(trial.longer)))
    if followed.fixed:
        lines.append(alone_line(scenario, {followed.fixed.name: followed.fixed.run}))
    lines.append(when.when_line(followed))
    if followed is not timing:
        lead = "The scenario has one campaign, with no doses in later years. That does far less. "
        lines.append(labelled("Once", lead, *_once(timing)))
    elif timing.yearly:
        single = Span("This is one campaign: nobody is vaccinated in later years.", "warn")
        again = when.advice_parts(timing.yearly)
        lines.append(labelled("Yearly", single, " To repeat it: ", *again))
    else:
        lines.append(yearly_line(scenario, None))
    return answer(*lines)


def _once(timing: Timing) -> list[str]:
    """What the best single campaign does, without offering its start as the one to take."""
    if (best := timing.fewest_deaths_start) is None:
        return ["No start has a lasting gain."]
    averted = timing.recommended[best].averted(timing.burden)
    saved = effect_words.more_or_fewer(timing.scenario, averted, timing.burden)
    within = " without overloading" if timing.advice.within_limit else ""
    return [f"At best it means {saved}{within}, from {numbers.day(timing.scenario, best)}."]


def peak_sentence(effect: Effect) -> Phrase:
    """What a plan does to the next peak, where no detailed run gives the cause."""
    name = "highest" if effect.verdict == "no_later_wave" else "next_peak"
    if effect.verdict == "too_short":
        return phrase("The run ends before the next peak.")
    if (change := effect.change[name]) is None:
        return phrase("A wave follows that the baseline does not have.")
    label = "highest peak" if name == "highest" else "next peak"
    return phrase(f"The {label} is ", effect_words.peak_size(change), ".")

"""What a plan does to lives, beds and the next peak, in the words that every answer uses."""

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation.outcomes.assessment import NOTICEABLE, OVERLOAD, Effect
from simulation.outcomes.follow_up import FollowUp
from simulation.outcomes.objectives import is_rise
from simulation.scenario import Scenario
from simulation.scenario.fitted import first_day_of_load
from simulation.scenario.seasons import period

_ASSESSMENTS = {
    "harms": ("HARMS", "bad"),
    "overloads": ("OVERLOADS", "bad"),
    "helps": ("HELPS", "good"),
    "little_effect": ("LITTLE EFFECT", "baseline"),
}
_VERDICTS = {
    "no_doses": ("NO DOSES GIVEN", "warn"),
    "no_later_wave": ("NO LATER WAVE", "good"),
    "too_short": ("RUN TOO SHORT", "warn"),
    "rebound": ("REBOUND", "bad"),
    "no_rebound": ("NO REBOUND", "good"),
}
SLIGHT_REBOUND = ("SLIGHT REBOUND", "baseline")


def beds_of(scenario: Scenario) -> float | None:
    """The number of beds that a scenario gives, if it gives one."""
    clinical = getattr(scenario, "clinical", None)
    return clinical.capacity if clinical else None


def is_over_beds(scenario: Scenario, effect: Effect) -> bool:
    """Whether a plan needs more beds than the scenario has."""
    beds = beds_of(scenario)
    return bool(beds and effect.figures.get("highest_icu", 0) > beds)


def over_beds_mark(scenario: Scenario, effect: Effect) -> str:
    """What follows an assessment in a table, if the plan needs more beds. Otherwise blank."""
    return ", over beds" if is_over_beds(scenario, effect) else ""


def assessment_badge(
    scenario: Scenario, effect: Effect, follow_up: FollowUp | None = None
) -> tuple[str, str]:
    """The badge for lives and beds, and its role.

    Green is kept for help that lasts and fits the beds. A plan that saves lives is never red.
    """
    badge, role = _ASSESSMENTS[effect.assessment]
    if follow_up and follow_up.turns_adverse(effect) and not effect.is_adverse:
        return ("HELPS AT FIRST" if effect.assessment == "helps" else "HARM COMES LATER"), "warn"
    if effect.assessment == "harms" and follow_up and follow_up.longer.assessment == "helps":
        return "HARMS AT FIRST", "warn"
    saves_lives = (effect.change[effect.burden] or 0) < 0
    if (role == "bad" and saves_lives) or (role == "good" and is_over_beds(scenario, effect)):
        role = "warn"
    return badge, role


def verdict_badge(effect: Effect) -> tuple[str, str]:
    """The badge for the next peak, and its role."""
    if effect.is_slight_rebound:
        return SLIGHT_REBOUND
    badge, role = _VERDICTS[effect.verdict]
    if effect.verdict == "no_later_wave" and is_rise(effect.change["highest"]):
        role = "warn"
    return badge, role


def more_or_fewer(scenario: Scenario, averted: float, outcome: str) -> str:
    """A difference in people: 97k fewer deaths, 1 more death."""
    size = abs(numbers.in_people(scenario, averted))
    if size < 0.5:
        return f"about the same number of {outcome}"
    name = outcome.removesuffix("s") if round(size) == 1 else outcome
    return f"{numbers.count(round(size) or 1)} {'fewer' if averted > 0 else 'more'} {name}"


def _in_brackets(change: float | None, matters: float) -> tuple[str | Span, ...]:
    """A change, coloured only where it is large enough to count. `matters` is the least rise."""
    role = "good" if (change or 0) < -NOTICEABLE else "bad" if (change or 0) > matters else ""
    return () if change is None else (" (", Span(numbers.change(change), role), ")")


def burden_phrase(scenario: Scenario, effect: Effect, span: str = "") -> Phrase:
    """The change in deaths, or in infections: 97k fewer deaths (-43.9%). `span` is its period."""
    name = effect.burden
    so_far = " so far" if effect.verdict == "too_short" else span
    said = Span(more_or_fewer(scenario, effect.averted(name), name), strong=True)
    return phrase(said, so_far, *_in_brackets(effect.change[name], NOTICEABLE))


def load_words(scenario: Scenario, effect: Effect) -> str:
    """The highest load: 185k in ICU."""
    where = f"in {scenario.care_name}" if effect.load == "highest_icu" else "cases at once"
    return f"{numbers.people(scenario, effect.figures[effect.load])} {where}"


def days_of_load(scenario: Scenario, effect: Effect) -> str:
    """Words to follow a load that leaves out a fit's past days. Otherwise blank."""
    first = first_day_of_load(scenario) if effect.load == "highest_icu" else 0
    return f" from {numbers.day(scenario, first)} on" if first else ""


def later_load(scenario: Scenario, effect: Effect) -> tuple[float, float | None] | None:
    """The load after a plan begins, and its change, where the earlier load would mislead.

    No plan can change a busiest day that comes before it.
    """
    if effect.later_load is None:
        return None
    ours, theirs = effect.later_load
    change = ours / theirs - 1 if theirs else None
    return (ours, change) if is_over_beds(scenario, effect) or abs(change or 0) > OVERLOAD else None


def load_phrase(scenario: Scenario, effect: Effect) -> Phrase:
    """The highest load, against the baseline's and against any beds."""
    said = f"at most {load_words(scenario, effect)}{days_of_load(scenario, effect)}"
    load, change = effect.figures[effect.load], effect.change[effect.load]
    if later := later_load(scenario, effect):
        load, change = later
        said = f"{load_words(scenario, effect)} before it starts, then at most "
        said += numbers.people(scenario, load)
    parts = (said, *_in_brackets(change, OVERLOAD))
    beds = beds_of(scenario)
    if not beds or effect.load != "highest_icu":
        return phrase(*parts)
    against = f"{'over' if load > beds else 'within'} the {numbers.count(beds)} beds"
    return phrase(*parts, ", ", Span(against, "bad" if load > beds else ""))


def lives_and_beds(scenario: Scenario, effect: Effect) -> tuple[Span, ...]:
    """The change in the burden and the highest load, as the end of a sentence."""
    burden, load = burden_phrase(scenario, effect), load_phrase(scenario, effect)
    return phrase(*burden.spans, " and ", *load.spans).spans


def assessment_line(
    scenario: Scenario, effect: Effect, follow_up: FollowUp | None = None, *more: Phrase
) -> Verdict:
    """The first line of an answer: lives and beds, in people."""
    badge, role = assessment_badge(scenario, effect, follow_up)
    # Beside a campaign that repeats, a bare figure would read as one year's.
    span = f" in {numbers.period(effect.days)}" if period(scenario) else ""
    burden = burden_phrase(scenario, effect, span)
    return verdict(badge, role, burden, load_phrase(scenario, effect), *more)


def contact_days(lost: float) -> str:
    """A restriction's cost: 30 contact days lost a person."""
    shown = numbers.plain(lost, 2 if lost < 10 else 3)
    return f"{shown} contact day{'' if shown == '1' else 's'} lost a person"


def peak_size(change: float) -> Span:
    """How a peak compares with the baseline's: 13.2% taller, 6.5% lower, unchanged."""
    shown = words.peak_change_span(change)
    if shown.text == "0.0%":
        return Span("about the same")
    return Span(f"{shown.text[1:]} {'taller' if change > 0 else 'lower'}", shown.role, strong=True)


def peak_phrase(effect: Effect, with_verdict: bool = True) -> Phrase:
    """The next peak in a few words, for a list of plans."""
    change = effect.change["next_peak"]
    if effect.verdict == "too_short":
        return phrase(Span("next peak not reached", "warn"))
    if change is None:
        return phrase(
            Span("a new wave follows", "bad") if effect.verdict == "rebound" else "no later wave"
        )
    kind = {"rebound": "slight rebound, " if effect.is_slight_rebound else "rebound, "}
    return phrase(
        kind.get(effect.verdict, "") * with_verdict, "next peak ", words.peak_change_span(change)
    )

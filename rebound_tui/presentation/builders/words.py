"""The small phrases that verdicts and tables share."""

from collections.abc import Sequence

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.words import Span
from simulation.outcomes.assessment import is_slight
from simulation.outcomes.objectives import OBJECTIVES, is_rise
from simulation.scenario import Scenario
from simulation.scenario.fields.weights import as_order
from simulation.scenario.keys import changed_fields
from simulation.scenario.seasons import YEARLY, period
from simulation.support.progress import Progress
from simulation.support.reprs import counted

_MOST_NAMED = 4  # in a sentence
_ALWAYS_SAID = ("start", "duration", "coverage", "rate", "priority", "enabled")
_SERIES_TITLES = {
    "cases": "Active cases",
    "icu": "In {care}",
    "deaths": "Deaths",
    "I": "Infected, I",
    "S": "Susceptible, S",
    "R": "Immune, R",
    "susceptibility": "Susceptibility",
    "r_t": "R_t",
}


def peak_change_span(value: float | None) -> Span:
    """The change of a peak. A slight rise gets no alarm colour."""
    return (
        Span(numbers.change(value)) if is_rise(value) and is_slight(value) else change_span(value)
    )


def change_span(value: float | None) -> Span:
    """A change, whose role says whether it is for the worse."""
    if value is None or abs(value) < 5e-5:
        return Span(numbers.change(value))
    return Span(numbers.change(value), "bad" if is_rise(value) else "good")


def priority(weights: Sequence[float], ages: Sequence[str]) -> str:
    """Weights by age, 0.1/0.4/0.5, or the order that they stand for."""
    return as_order(weights, ages) or "/".join(numbers.plain(weight) for weight in weights)


def joined(names: Sequence[str], joint: str = "and") -> str:
    """Words as a list in a sentence: a, b and c."""
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def listed(names: Sequence[str]) -> str:
    """Names in a sentence, of which a long list gives the first few."""
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1} more"
    return joined(names)


def plan(scenario: Scenario, start: int, duration: int) -> str:
    """When a campaign runs: from day 20 for 30 days."""
    days = "1 day" if duration == 1 else f"{duration} days"
    every = period(scenario)
    again = "" if not every else ", every year" if every == YEARLY else f", every {every} days"
    return f"from {numbers.day(scenario, start)} for {days}{again}"


def to_do(scenario: Scenario, with_restriction: bool) -> str:
    """A plan that a search chose, as an order: Vaccinate from day 20 for 30 days."""
    own = scenario.campaign
    cut = restriction(scenario) if with_restriction else ""
    orders = [f"vaccinate {plan(scenario, own.start, own.duration)}"] * (
        own.is_active or not with_restriction
    )
    orders += [cut.replace("contacts cut", "cut contacts", 1)] * bool(cut)
    return capitalised(", and ".join(orders) or "do nothing")


def restriction(scenario: Scenario, with_start: bool = True) -> str:
    """A restriction in words: contacts cut by 50% from day 70 for 60 days. Blank for none."""
    own = getattr(scenario, "restriction", None)
    if not (own and own.is_active):
        return ""
    size = numbers.share(max(own.strengths))
    if len(set(own.strengths)) > 1:
        by_age = zip(scenario.ages, own.strengths, strict=True)
        size = listed([f"{numbers.share(share)} for {age}" for age, share in by_age if share])
    if own.table:
        return f"contacts cut by {size} times the levels of {own.table.name}"
    start = f" from {numbers.day(scenario, own.start)}" if with_start else ""
    return f"contacts cut by {size}{start} for {counted(own.duration, 'day')}"


def campaign(scenario: Scenario, beside: Scenario) -> str:
    """A run in a few words: how it differs from another outside the campaign, then its campaign."""
    own = scenario.campaign
    said = ("description", "restriction.", *(f"campaign.{name}" for name in _ALWAYS_SAID))
    parts = [
        f"{key.rpartition('.')[2]} {text}"
        for key, text in changed_fields(beside, scenario).items()
        if not key.startswith(said)
    ]
    if cut := restriction(scenario):
        parts.append(cut)
    if not own.enabled:
        return ", ".join([*parts, "no main campaign"])
    parts += [
        "doses from " * bool(cut) + numbers.day(scenario, own.start),
        f"{own.duration} d",
        numbers.share(own.doses_per_head),
    ]
    weights = scenario.strategy.priority
    if len(set(weights)) > 1 or 0 < len(weights) <= 5:  # many equal weights say nothing
        parts.append(priority(weights, scenario.ages))
    return ", ".join(parts)


def label(scenario: Scenario, objective: str) -> str:
    """An objective's name."""
    if objective not in OBJECTIVES:  # a cost, which has no baseline
        return objective.replace("_", " ")
    return OBJECTIVES[objective].label_for(scenario.care_name)


def series_title(scenario: Scenario, name: str) -> str:
    """What heads the chart of a series."""
    return _SERIES_TITLES.get(name, name).format(care=scenario.care_name)


def short_label(scenario: Scenario, objective: str) -> str:
    """An objective's name where room is short."""
    return (
        label(scenario, objective).replace("next ", "").removesuffix(" cases").removesuffix(" lost")
    )


def capitalised(text: str) -> str:
    """Text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def progress(state: Progress) -> str:
    """A count, a rate and the time left."""
    text = f"{state.done:,}/{state.total:,}" if state.done or state.total != 1 else "under way"
    if state.rate and state.seconds_left is not None:
        text += f" · {numbers.plain(state.rate)}/s · {numbers.duration(state.seconds_left)} left"
    return text


def interval(low: float | None, high: float | None) -> str:
    """A range of changes."""
    return f"{numbers.change(low)} to {numbers.change(high)}"

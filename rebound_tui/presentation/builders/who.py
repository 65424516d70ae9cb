"""Who a campaign vaccinates, in years of age and in doses."""

import math
from collections.abc import Sequence

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.scenario.age_bands import from_bounds, known_bounds
from simulation.scenario.seasons import YEARLY, period
from simulation.support.arrays import Floats, ratio

_MOST_GROUPS = 4  # that a sentence names
_FEW = 0.02  # of the doses: a group with fewer is left out of the sentence
_SAME_TURN = 0.15  # of the campaign's days: groups whose doses are closer in time go together


def age_name(scenario: Scenario, group: Sequence[int]) -> str:
    """Neighbouring age groups by their years, such as under 25, 25–64 or 65+; or else by name."""
    ages = scenario.ages
    guessed = "age_bounds" in getattr(scenario, "to_review", ())
    bounds = None if guessed else known_bounds(ages, getattr(scenario, "age_bounds", ()))
    if len(group) == len(ages):
        return "all ages"
    if bounds is None:
        return " to ".join(dict.fromkeys((ages[group[0]], ages[group[-1]])))
    bands = from_bounds(bounds)
    low, end = bands[group[0]].low, bands[group[-1]].end
    if end == math.inf:
        return f"{low}+"
    return f"under {end:.0f}" if low == 0 else f"{low}–{end - 1:.0f}"


def who_is_vaccinated(result: Result) -> str:
    """The doses that the baseline lacks: 65+ first (8.5M doses), then under 25 (5.7M).

    Blank where the model has no ages. Of a campaign that repeats, it gives the first round.
    Of groups that are vaccinated together, that with the most doses for each person is named first.
    """
    ours, theirs = result.run.ages, result.baseline.ages
    if not (ours and theirs) or result.verdict == "no_doses":
        return ""
    scenario = result.scenario
    doses = np.maximum(ours.doses - theirs.doses, 0)  # (step, age)
    every = period(scenario) if scenario.campaign.is_active else None
    if every:
        doses = doses[: scenario.campaign.end]
    if not doses.any():
        return ""
    totals = doses.sum(axis=0)
    days = np.flatnonzero(doses.any(axis=1))
    # When each age's doses are given on average, as a share of the campaign's days.
    turn = (ratio(np.arange(len(doses), dtype=float) @ doses, totals) - days[0]) / (
        days[-1] - days[0] + 1
    )
    groups = _merged(ratio(totals, ours.residents), totals, turn)
    groups = [group for group in groups if totals[group].sum() >= _FEW * totals.sum()]
    groups.sort(key=lambda group: np.average(turn[group], weights=totals[group]))
    turns: list[list[list[int]]] = []
    began = -math.inf
    for group in groups:
        if (mean := np.average(turn[group], weights=totals[group])) > began + _SAME_TURN:
            turns.append([])
            began = mean
        turns[-1].append(group)
    unit = " doses" + ("" if not every else " a year" if every == YEARLY else " a round")
    parts = []
    for number, together in enumerate(turns):
        named = []
        for group in sorted(
            together, key=lambda group: -totals[group].sum() / ours.residents[group].sum()
        ):
            first = " first" if turns[1:] and not number and len(together) == 1 else ""
            size = numbers.count(round(float(f"{totals[group].sum():.2g}")))
            named.append(f"{age_name(scenario, group)}{first} ({size}{unit})")
            unit = ""
        parts.append(words.joined(named))
    return ", then ".join(parts)


def _merged(per_head: Floats, totals: Floats, turn: Floats) -> list[list[int]]:
    """The numbers of the ages in a few groups. The neighbours that are most alike are joined."""
    traits = np.column_stack([per_head / per_head.max(), np.where(totals > 0, turn, 0.5)])
    groups = [[age] for age in range(len(totals))]

    def served() -> int:
        return sum(bool(totals[group].sum() >= _FEW * totals.sum()) for group in groups)

    while len(groups) > 1:
        means = np.array([traits[group].mean(axis=0) for group in groups])
        apart = np.abs(np.diff(means, axis=0)).sum(axis=1)
        if served() <= _MOST_GROUPS and (len(totals) <= _MOST_GROUPS or apart.min() > 0.1):
            break
        first = int(apart.argmin())
        groups[first : first + 2] = [groups[first] + groups[first + 1]]
    return groups

"""The deaths and admissions that a run averts: for whom, in which season, and at what cost."""

import itertools
from dataclasses import dataclass

from simulation.results.pair import RunPair
from simulation.scenario.seasons import is_seasonal, low_seasons

_QUIET_DAYS = 100  # after the low season; a stretch no longer than this holds no wave of its own


@dataclass(frozen=True)
class Averted:
    """The deaths and admissions that a plan averts, beside the baseline's totals."""

    deaths: float
    admissions: float
    baseline_deaths: float
    baseline_admissions: float


def averted_by_age(result: RunPair) -> dict[str, Averted]:
    """What a plan averts in each age group. Empty where the model has no ages."""
    run, baseline = result.run, result.baseline
    if not (run.ages and baseline.ages):
        return {}
    found = {}
    for age, ours, theirs in zip(
        result.scenario.ages, run.ages.admissions, baseline.ages.admissions, strict=True
    ):
        deaths, without = (float(one.series[f"deaths_{age}"][-1]) for one in (run, baseline))
        found[age] = Averted(without - deaths, float(theirs - ours), without, float(theirs))
    return found


def averted_by_season(result: RunPair) -> dict[tuple[int, int], Averted]:
    """What a plan averts in each season, by its first and last day.

    Where the disease has no seasons, each wave stands for one.
    """
    if "admissions" not in result.run.series:
        return {}
    found = {}
    for before, last in itertools.pairwise([0, *_season_ends(result), result.scenario.days]):
        deaths, admissions, their_deaths, their_admissions = (
            float(run.series[name][before + 1 : last + 1].sum())
            for run in (result.run, result.baseline)
            for name in ("new_deaths", "admissions")
        )
        found[before + 1 if before else 0, last] = Averted(
            their_deaths - deaths, their_admissions - admissions, their_deaths, their_admissions
        )
    return found


def _season_ends(result: RunPair) -> list[int]:
    """The days between seasons, when transmission is lowest; or else the baseline's troughs."""
    scenario = result.scenario
    if not is_seasonal(scenario):
        return sorted({wave.last_day for wave in result.waves} - {0, scenario.days})
    lows = low_seasons(scenario, scenario.days)
    return [day for day in lows if _QUIET_DAYS / 2 < day < scenario.days - _QUIET_DAYS]


def doses_per_death_averted(result: RunPair) -> float | None:
    """The doses that the baseline lacks, for each death averted. None where under one is."""
    deaths = result.averted["deaths"]
    doses = result.run.outcomes.doses_given - result.baseline.outcomes.doses_given
    return doses / deaths if deaths and deaths >= 1 and doses > 0 else None

"""What a modeller asks first of a scenario."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from simulation.arrays import Floats
from simulation.checks.findings import Finding, within
from simulation.formats.inputs import load_setup
from simulation.metapop.course import COMPARTMENTS
from simulation.metapop.reproduction import basic_reproduction_number
from simulation.metapop.setup import Setup
from simulation.results import Result
from simulation.runs import simulate
from simulation.scenario import MetapopScenario, Scenario

_FAST_ROLLOUT = 0.02  # doses per head and day: twice what the paper takes as the most feasible


def conservation(series: Mapping[str, Floats]) -> Finding:
    """Whether a metapopulation run keeps its people, and none of its compartments goes negative."""
    people = np.array([series[name] for name in COMPARTMENTS])
    total = people.sum(axis=0)
    error = np.max([np.abs(total / total[0] - 1).max(), -people.min() / total[0]])
    return within("Conservation", float(error), 1e-9, "people on every day against day 0")


def check_scenario(scenario: Scenario) -> list[Finding]:
    """R0, whether a second wave comes within the run, whether doses get used, and odd inputs."""
    result = simulate(scenario)
    if isinstance(scenario, MetapopScenario):
        setup = load_setup(scenario)
        r0, how = basic_reproduction_number(setup), "from the next-generation matrix"
        suspects, extra = list(_suspects(setup)), [conservation(result.run.series)]
    else:
        r0, how, suspects, extra = scenario.disease.beta / scenario.disease.mu, "as β/μ", [], []
    if scenario.campaign.enabled and scenario.campaign.daily_rate > _FAST_ROLLOUT:
        suspects.append(
            f"campaign: vaccinates {scenario.campaign.daily_rate:.1%} of people a day, "
            "which is very fast"
        )
    suspects += [notice.text for notice in result.notices if notice.topic == "extinction"]
    remark = "; the disease dies out" if r0 <= 1 else "; above that of measles" if r0 > 20 else ""
    return [
        Finding(
            "R0",
            "warn" if remark else "ok",
            f"{r0:.2f}, {how}{remark}",
            r0 if math.isfinite(r0) else None,
        ),
        _second_wave(result),
        _doses(result),
        *extra,
        *(
            [Finding("Inputs", "warn", text) for text in suspects]
            or [Finding("Inputs", "ok", "nothing suspect")]
        ),
    ]


def _second_wave(result: Result) -> Finding:
    peaks, days = result.baseline.peaks, result.scenario.days
    if len(peaks) < 2:
        return Finding("Second wave", "warn", f"none within {days} days; a longer run may show one")
    found = (
        f"peaks on day {peaks[1].day:.0f} without doses, after a first on day {peaks[0].day:.0f}"
    )
    if result.run.outcomes.next_peak.censored:
        return Finding(
            "Second wave",
            "warn",
            f"{found}, but the next peak is censored; run more days",
            peaks[1].day,
        )
    return Finding("Second wave", "ok", found, peaks[1].day)


def _doses(result: Result) -> Finding:
    if not result.dose_spans:
        return Finding("Doses", "ok", "there is no campaign")
    unused = next((notice.text for notice in result.notices if notice.topic == "doses"), None)
    given = result.run.outcomes.doses_given
    return Finding("Doses", "warn" if unused else "ok", unused or "all can be delivered", given)


def _suspects(setup: Setup) -> Iterator[str]:
    scenario, region = setup.scenario, setup.region
    for age, row in scenario.contacts.matrix.items():
        if abs(sum(row.values()) - 1) > 0.02:
            yield (
                f"contacts.matrix: row {age} sums to {sum(row.values()):.3g}, not 1, "
                "and is used as given"
            )
    if not setup.day_zero({})[1:4].any():
        yield "initial: nobody is infected on day 0"
    for age, people in zip(scenario.ages, region.residents.sum(axis=1), strict=True):
        if people == 0:
            yield f"region: has nobody of age {age}"
    density = region.residents.sum() / region.area.sum()
    if not 0.01 < density < 100_000:
        yield f"region: has {density:.3g} people a km²; are its areas in km²?"
    if late := [day for day in setup.measures if day >= scenario.days]:
        yield f"confinement: {len(late)} measures fall after the last day and have no effect"
    if scenario.vaccine.infection_protection["protected"] == 0 and setup.campaigns():
        yield "vaccine.infection_protection: is 0 for the protected, so doses stop no infection"

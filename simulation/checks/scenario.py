"""What a modeller asks first of a scenario."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from simulation.checks.findings import Finding, within
from simulation.compare import simulate
from simulation.formats.inputs import load_setup
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.reproduction import basic_reproduction_number
from simulation.models.metapop.setup import Setup
from simulation.outcomes.results import Result
from simulation.scenario import MetapopScenario, Scenario
from simulation.support.arrays import Floats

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
        suspects, extra = list(_idle(setup)), [conservation(result.run.series)]
    else:
        r0, how, suspects, extra = scenario.disease.beta / scenario.disease.mu, "as β/μ", [], []
    if scenario.campaign.enabled and scenario.campaign.daily_rate > _FAST_ROLLOUT:
        suspects.append(
            f"campaign: vaccinates {scenario.campaign.daily_rate:.1%} of people a day, "
            "which is very fast"
        )
    suspects += [
        notice.text for notice in result.notices if notice.topic in ("extinction", "inputs")
    ]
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


def _idle(setup: Setup) -> Iterator[str]:
    """Inputs that have no effect, which a run does not trouble the user with."""
    for age, people in zip(setup.scenario.ages, setup.region.residents.sum(axis=1), strict=True):
        if people == 0:
            yield f"region: has nobody of age {age}."
    if late := [day for day in setup.measures if day >= setup.scenario.days]:
        yield f"confinement: {len(late)} measures fall after the last day and have no effect."

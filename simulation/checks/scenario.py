"""What a modeller asks first of a scenario."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simulation.checks.findings import Finding, within
from simulation.compare import simulate
from simulation.models import Model
from simulation.outcomes.results import Result
from simulation.scenario import Scenario
from simulation.support.arrays import Floats

_FAST_ROLLOUT = 0.02  # doses per head and day: twice what the paper takes as the most feasible


def conservation(series: Mapping[str, Floats], compartments: tuple[str, ...]) -> Finding:
    """Whether a run keeps its people, and none of its compartments goes negative."""
    people = np.array([series[name] for name in compartments])
    total = people.sum(axis=0)
    error = np.max([np.abs(total / total[0] - 1).max(), -people.min() / total[0]])
    return within("Conservation", float(error), 1e-9, "people on every day against day 0")


def check_scenario(scenario: Scenario) -> list[Finding]:
    """R0, whether a second wave comes within the run, whether doses get used, and odd inputs."""
    result = simulate(scenario)
    model = result.model
    findings = [*_reproduction(model), _second_wave(result), _doses(result)]
    if model.compartments:
        findings.append(conservation(result.run.series, model.compartments))
    doubts = list(model.idle_inputs())
    if scenario.campaign.enabled and (rate := scenario.campaign.daily_rate) > _FAST_ROLLOUT:
        doubts.append(f"campaign: vaccinates {rate:.1%} of people a day, which is very fast")
    doubts += [notice.text for notice in result.notices if notice.topic in ("extinction", "inputs")]
    findings += [Finding("Inputs", "warn", text) for text in doubts]
    if not doubts:
        findings.append(Finding("Inputs", "ok", "nothing suspect"))
    return findings


def _reproduction(model: Model[Any]) -> Iterator[Finding]:
    if (found := model.reproduction_number()) is None:
        return
    r0, how = found
    remark = "; the disease dies out" if r0 <= 1 else "; above that of measles" if r0 > 20 else ""
    value = r0 if math.isfinite(r0) else None
    yield Finding("R0", "warn" if remark else "ok", f"{r0:.2f}, {how}{remark}", value)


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

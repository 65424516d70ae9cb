"""Sanity checks of a scenario: R0, a second wave, doses, conservation and unusual inputs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simulation.checks.findings import Finding, Status, within
from simulation.compare import simulate
from simulation.models import Model
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.support.arrays import Floats
from simulation.support.notices import input_notices
from simulation.support.notices.kinds import MessageKind

_FAST_ROLLOUT = 0.02  # doses per head and day: twice what the paper takes as the most feasible
_INPUT_WARNING_KINDS: tuple[MessageKind, ...] = ("extinction", "inputs", "old_baseline")


def conservation(series: Mapping[str, Floats], compartments: tuple[str, ...]) -> Finding:
    """Check that a run conserves its population, and that no compartment goes negative."""
    people = np.array([series[name] for name in compartments])
    total = people.sum(axis=0)
    error = np.max([np.abs(total / total[0] - 1).max(), -people.min() / total[0]])
    return within("Conservation", float(error), 1e-9, "people on every day against day 0")


def check_scenario(scenario: Scenario) -> list[Finding]:
    """Ask what a modeller asks first: R0, a second wave, doses that get used, odd inputs.

    Args:
        scenario: What to check.

    Returns:
        A `Finding` for each question, and then one for each note on the sources of its data.

    Example:
        >>> simulation.check_scenario(simulation.load_scenario("sirs"))[0].detail
        '2.00, as β/μ'
    """
    result = simulate(scenario)
    model = result.model
    findings = [*_reproduction(model), _second_wave(result), _doses(result)]
    if model.compartments:
        findings.append(conservation(result.run.series, model.compartments))
    warnings = list(model.idle_inputs())
    if scenario.campaign.enabled and (rate := scenario.campaign.daily_rate) > _FAST_ROLLOUT:
        warnings.append(input_notices.fast_campaign(rate))
    warnings += [notice for notice in result.notices if notice.kind in _INPUT_WARNING_KINDS]
    findings += [Finding("Inputs", "warn", text) for text in warnings]
    if not warnings:
        findings.append(Finding("Inputs", "ok", "nothing suspect"))
    sources = [one for one in result.notes if one.kind == "source"]
    return findings + [Finding("Source", "ok", one) for one in sources]


def _reproduction(model: Model[Any]) -> Iterator[Finding]:
    if (found := model.reproduction_number()) is None:
        return
    r0, how = found
    remark = "; the disease dies out" if r0 <= 1 else "; above that of measles" if r0 > 20 else ""
    value = r0 if math.isfinite(r0) else None
    yield Finding("R0", "warn" if remark else "ok", f"{r0:.2f}, {how}{remark}", value)


def _second_wave(result: Result) -> Finding:
    waves = [wave for wave in result.waves if wave.baseline_value >= result.small]
    if len(waves) < 2 or waves[1].censored:
        days = result.scenario.days
        return Finding("Second wave", "warn", f"none within {days} days; a longer run may show one")
    first, second = (wave.baseline_day for wave in waves[:2])
    day_name = result.scenario.day_name
    found = f"peaks on {day_name(second)} in the baseline, after a first on {day_name(first)}"
    if result.verdict == "too_short":
        found += ", but the next peak is not reached; run more days"
    elif result.verdict == "no_later_wave":
        found += f", but none follows the {result.plan_name}; run more days"
    decided = result.verdict not in ("too_short", "no_later_wave")
    return Finding("Second wave", "ok" if decided else "warn", found, second)


def _doses(result: Result) -> Finding:
    if not result.dose_spans:
        return Finding("Doses", "ok", "there is no campaign")
    unused = next((one for one in (*result.notices, *result.notes) if one.kind == "doses"), None)
    status: Status = "warn" if unused in result.notices else "ok"
    given = result.run.outcomes.doses_given
    return Finding("Doses", status, unused or "all can be delivered", given)

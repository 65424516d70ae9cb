"""Scenarios that came from a fit: how they are marked, and what can mislead beyond the data.

The mark is the first words of the scenario's description.
"""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from simulation.scenario.base import BaseScenario
from simulation.support.messages import Message
from simulation.support.notices import input_notices

AnyScenario = TypeVar("AnyScenario", bound=BaseScenario)

_FITTED = "Fitted to "
_FAR_DRIFT = 1.2
_FAR_REPORTING = 1.5
_DAYS_HELD = 90  # fewer leave no room for another wave


def fitted_warnings(scenario: BaseScenario) -> Iterator[Message]:
    """Warnings on what a fit left in a scenario. Each has a `brief`, which may be blank."""
    fit = getattr(scenario, "fit", None)
    if fit and fit.failed_checks and is_fitted(scenario):
        yield input_notices.failed_fit(fit.failed_checks)
    yield from held_drift(scenario)
    yield from unreported_admissions(scenario)


def _last_fitted_day(scenario: BaseScenario) -> int | None:
    fit = getattr(scenario, "fit", None)
    return fit.last_day if fit else None


def first_open_day(scenario: BaseScenario, start: int) -> int:
    """The first day to which advice may move a plan that starts on day `start`.

    To a plan that starts after a fit's data, their days are the past. Any other plan asks what
    would have happened, and may start on any day.
    """
    last = _last_fitted_day(scenario)
    return last + 1 if last is not None and start > last and is_fitted(scenario) else 0


def _first_start(scenario: BaseScenario) -> int | None:
    """The first day of a scenario's plan. None if it has none, or a table gives its days."""
    parts = scenario.plan.active.values()
    known = parts and all(one.is_movable for one in parts)
    return min(one.start for one in parts) if known else None


def first_day_of_load(scenario: BaseScenario) -> int:
    """The first day whose people in care count towards the load.

    If the plan starts after a fit's data, no choice can change how full the beds were on those
    days. To count them would hide what the plan does to the waves that are still to come.
    """
    start = _first_start(scenario)
    shares_the_past = getattr(scenario, "baseline", "rollout") == "rollout"
    if start is None or start >= scenario.days or not shares_the_past:
        return 0
    return first_open_day(scenario, start)


def hindsight_until(scenario: BaseScenario) -> int | None:
    """The last day of a fit's data, if the plan starts on or before it."""
    start = _first_start(scenario)
    if start is None or not is_fitted(scenario) or first_open_day(scenario, start):
        return None
    return _last_fitted_day(scenario)


def among_starts(scenario: AnyScenario, first_starts: Mapping[str, int]) -> AnyScenario:
    """The scenario of a search, given the first start that it tries for each intervention.

    The starts that are tried decide whether the search is hindsight. So a start of the scenario's
    own is replaced if it is on the other side of a fit's last day.
    """
    moved = {
        f"{name}.start": first
        for name, first in first_starts.items()
        if first_open_day(scenario, first)
        != first_open_day(scenario, scenario.plan.interventions[name].start)
    }
    return scenario.with_values(moved) if moved else scenario


def _is_far(factor: float, limit: float) -> bool:
    return not 1 / limit <= factor <= limit


def held_drift(scenario: BaseScenario) -> Iterator[Message]:
    """Warn if a fitted drift in contacts ends far from 1, long before the run does.

    Its last value is often set by the tail of a wave, and then shapes every later wave. To let it
    return to 1 is no less of a guess, so the warning stays.
    """
    adjustment = getattr(scenario, "adjustment", None)
    if not (adjustment and adjustment.drift):
        return
    steps = sorted((int(day), factor) for day, factor in adjustment.drift.items())
    last = _last_fitted_day(scenario)
    day, factor = max((one for one in steps if last is None or one[0] <= last), default=(0, 1))
    if _is_far(factor, _FAR_DRIFT) and scenario.days > day + _DAYS_HELD:
        return_day = day + _DAYS_HELD if day == steps[-1][0] else None
        yield input_notices.held_drift(factor, scenario.day_name(day), return_day)


def unreported_admissions(scenario: BaseScenario) -> Iterator[Message]:
    """Warn if the model's admissions are far from the reported ones.

    The model counts beds in its own people, while a real capacity counts reported people.
    """
    fit = getattr(scenario, "fit", None)
    clinical = getattr(scenario, "clinical", None)
    if not (fit and clinical):
        return
    reporting = fit.of_series("reporting", "admissions")
    if reporting and _is_far(reporting, _FAR_REPORTING):
        given = clinical.icu_probability
        by_age = given.values() if isinstance(given, Mapping) else [given]
        scaled = [min(one * reporting, 1) for one in by_age]
        yield input_notices.unreported_admissions(
            reporting, scenario.care_name, scaled, has_capacity=bool(clinical.capacity)
        )


def is_fitted(scenario: BaseScenario) -> bool:
    """Whether a scenario's values came from a fit. Any other scenario counts as illustrative."""
    return scenario.description.startswith(_FITTED)


def marked_as_fitted(scenario: AnyScenario) -> AnyScenario:
    """The scenario of a fit, with a description that says so and keeps the earlier one."""
    if is_fitted(scenario):
        return scenario
    earlier = scenario.description.removeprefix("Illustrative: ")
    earlier = earlier and f", starting from: {earlier}"
    return scenario.model_copy(update={"description": f"{_FITTED}observations{earlier}"})

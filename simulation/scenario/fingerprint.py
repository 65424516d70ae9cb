"""Telling whether two scenarios give the same results."""

import functools
import math
from collections.abc import Mapping
from typing import Any

from simulation.scenario.base import BaseScenario
from simulation.scenario.keys import entries

_WITHOUT_EFFECT = ("name", "description", "to_review", "region.notes", "fit.", "campaign.rate")
# Fields that are newer than some stored sweeps and fits. They count only away from their defaults.
_NEWER = (
    "restriction.",
    "disease.immunity_stages",
    "vaccine.waning_stages",
    "disease.escapes",
    "region.within",
    "region.pooled",
)


def fingerprint(scenario: BaseScenario, digests: Mapping[str, str]) -> dict[str, Any]:
    """What a scenario's results depend on, by key. Files count by their digests, not by path."""
    values = {one.key: one.value for one in entries(scenario) if one.value is not None}
    values["campaign.coverage"] = scenario.campaign.doses_per_head
    values |= digests
    for key, default in _newer_defaults(type(scenario)).items():
        if values.get(key) == default:
            del values[key]
    return {key: value for key, value in values.items() if not key.startswith(_WITHOUT_EFFECT)}


@functools.cache
def _newer_defaults(scenario_type: type[BaseScenario]) -> dict[str, Any]:
    newer = (one for one in entries(scenario_type()) if one.key.startswith(_NEWER))
    return {one.key: one.value for one in newer if one.value is not None}


def differences(
    one: Mapping[str, Any], other: Mapping[str, Any], ignore: tuple[str, ...]
) -> list[str]:
    """The keys on which two fingerprints differ, but for those that start with any of `ignore`."""

    def same(a: Any, b: Any) -> bool:
        both_floats = isinstance(a, float) and isinstance(b, float)
        return math.isclose(a, b, rel_tol=1e-12) if both_floats else bool(a == b)

    keys = (key for key in {**one, **other} if not key.startswith(ignore))
    return [key for key in keys if not same(one.get(key), other.get(key))]

"""A lockdown and a school closure that suit a scenario, as somewhere to begin."""

from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.results.pair import RunPair

_SCHOOL_AGES = (5, 19)  # from the first, up to but not including the second
_OLDEST = 100


def lockdown(result: RunPair) -> dict[str, Any]:
    """The values, by dotted key, that halve everyone's contacts for 60 days."""
    return _restriction(result, 60, 0.5)


def school_closure(result: RunPair) -> dict[str, Any]:
    """The values that cut contacts by 60% for 90 days, in groups that are mostly of school age."""
    strengths = []
    for band in result.scenario.age_bands():
        at_school = min(band.end, _SCHOOL_AGES[1]) - max(band.low, _SCHOOL_AGES[0])
        strengths.append(0.6 * (2 * at_school >= min(band.end, _OLDEST) - band.low))
    if not any(strengths):
        raise InputError(
            "A school closure needs an age group of children, and this scenario has none; "
            "open one with ages, such as spain, or try a lockdown"
        )
    return _restriction(result, 90, strengths)


def _restriction(result: RunPair, duration: int, strength: float | list[float]) -> dict[str, Any]:
    """It begins as the baseline's first large wave rises through half of the highest cases."""
    cases = result.model.baseline_run.tally.cases.daily
    start = int(np.argmax(cases >= cases.max() / 2))
    values = {"start": start, "duration": duration, "strength": strength, "table": None}
    return {f"restriction.{name}": value for name, value in (values | {"enabled": True}).items()}

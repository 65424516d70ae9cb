"""The standard alternatives to a scenario's assumptions, and which of them apply to it."""

from collections.abc import Mapping
from dataclasses import dataclass

from simulation.errors import InputError
from simulation.models.other_assumptions import Changes
from simulation.results.result import Result

AS_GIVEN = "as_given"  # the name of the scenario's own assumptions


@dataclass(frozen=True)
class Alternatives:
    """By name, the `values` of each alternative that applies, and why the others are `left_out`."""

    values: Mapping[str, Changes]
    left_out: Mapping[str, str]


def alternatives(result: Result) -> Alternatives:
    """The alternatives for a run. Two of them are scaled to its baseline."""
    scenario = result.scenario
    offered = result.model.other_assumptions(bool(result.dose_spans), int(result.windows["cases"]))
    values, left_out = {}, {}
    for name, changes in offered.items():
        if isinstance(changes, str):
            left_out[name] = changes
            continue
        try:
            scenario.with_values(changes)
        except InputError:
            left_out[name] = "a stage of immunity or protection would last less than a day"
        else:
            values[name] = changes
    if not values:
        cause = next(iter(left_out.values()), "its model has none")
        raise InputError(
            f"{scenario.name}: none of the other assumptions applies, as {cause}; "
            "rebound sensitivity varies its inputs instead"
        )
    return Alternatives(values, left_out)

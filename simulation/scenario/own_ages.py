"""Letting a file or an edit name its own ages without restating every value by age."""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from simulation.errors import InputError
from simulation.scenario import age_bands, keys
from simulation.scenario.fields import Section, surrounded_by
from simulation.scenario.regrouping import AgeGroups, carried_values

if TYPE_CHECKING:
    from simulation.scenario.metapop import MetapopScenario


def after_edits(scenario: "MetapopScenario", edits: Mapping[str, Any]) -> dict[str, Any]:
    """What else changes with some edits: new ages carry values over, and a field set is checked."""
    whole = {}
    for key, value in edits.items():
        with contextlib.suppress(InputError):  # it is reported when the edit is made
            field, inner = keys.resolve(type(scenario), key)
            if not inner:
                whole[field] = value
    target = _groups_in(type(scenario), whole, scenario.ages, scenario.age_bounds)
    if target:
        return carried_values(scenario, target, whole)
    return {"to_review": tuple(key for key in scenario.to_review if key not in whole)}


def with_carried_defaults(
    scenario_type: "type[MetapopScenario]", data: Mapping[str, Any]
) -> Mapping[str, Any]:
    """A scenario's plain data, with the defaults by age that it lacks carried to its own ages."""
    target = _groups_in(scenario_type, data, age_bands.DEFAULT_AGES, ())
    if target is None:
        return data
    given = {"age_bounds"} if data.get("age_bounds") else set()
    for name, section in data.items():
        if isinstance(section, Mapping):
            given |= {f"{name}.{field}" for field in section}
        else:  # a section that is built already, or malformed, is left to validation
            given |= {key for key in keys.declared(scenario_type) if key.startswith(f"{name}.")}
    carried = carried_values(_defaults(scenario_type), target, given)
    if not (to_review := carried.pop("to_review")) and set(carried) <= {"age_bounds"}:
        return data
    filled = dict(data)
    for key, value in carried.items():
        section, _, field = key.rpartition(".")
        if section:
            filled[section] = {**filled.get(section, {}), field: value}
        else:
            filled[field] = value
    filled.setdefault("to_review", to_review)
    return filled


@functools.cache
def _defaults(scenario_type: "type[MetapopScenario]") -> "MetapopScenario":
    return scenario_type()


def _groups_in(
    scenario_type: type[Section],
    values: Mapping[str, Any],
    ages: Sequence[str],
    bounds: Sequence[int],
) -> AgeGroups | None:
    """The groups that some values name in place of `ages`, if they name others that are valid."""
    kinds = keys.declared(scenario_type)
    try:
        names = kinds["ages"].read(values["ages"])
    except (KeyError, ValueError):
        return None
    if {name.casefold() for name in names} == {age.casefold() for age in ages}:
        return None  # values by age find their groups by name
    stated = ()
    with surrounded_by(ages=names), contextlib.suppress(ValueError):
        stated = kinds["age_bounds"].read(values.get("age_bounds", ()))
    return AgeGroups.of(names, stated, AgeGroups.of(ages, bounds).bounds)

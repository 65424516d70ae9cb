"""Carrying a scenario's values by age over to other age groups.

A file or an edit can therefore name its own ages without restating every value by age.
"""

import contextlib
import functools
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.scenario import age_bands, keys
from simulation.scenario.age_bands import AgeBand
from simulation.scenario.contacts import Contacts
from simulation.scenario.fields import (
    AgeMatrix,
    ByAge,
    ByStatus,
    FieldKind,
    Items,
    Section,
    surrounded_by,
)
from simulation.scenario.fields.weights import order_weights
from simulation.support.arrays import Floats, ratio

_DIGITS = 5
_MATRIX_FILE = "contacts.matrix_file"
_GUESSED_SPAN = 80  # years shared evenly between groups whose names say nothing
# Where a group so named usually begins. The first match counts.
_USUAL_LOWEST_AGES = (
    (r"infant|bab(y|ies)|toddler|pre.?school", 0),
    (r"young.?adult|student", 18),
    (r"middle", 40),
    (r"elder|senior|old|retire|pension", 65),
    (r"child|kid|school|pupil", 5),
    (r"teen|adolescen|youth", 13),
    (r"adult|work", 20),
)


@dataclass(frozen=True)
class AgeGroups:
    """Named groups with the lowest age of each, which are `guessed` if nothing told them."""

    names: tuple[str, ...]
    bounds: tuple[int, ...]
    guessed: bool = False

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        stated: Sequence[int] = (),
        before: Sequence[int] = age_bands.DEFAULT_BOUNDS,
    ) -> "AgeGroups":
        """Groups with their bounds as stated, as the names tell, or else guessed.

        Names that hint at nothing are taken for the groups `before`, if there are as many.
        """
        if known := age_bands.known_bounds(names, stated):
            return cls(tuple(names), known)
        count = len(names)
        even = [_GUESSED_SPAN * place // count for place in range(count)]
        guess = hinted_bounds(names) or (before if len(before) == count else even)
        return cls(tuple(names), tuple(guess), guessed=True)

    @classmethod
    def named_by(cls, bounds: Sequence[int]) -> "AgeGroups":
        """Groups called 0-19, 20-64 and so on."""
        return cls(tuple(map(str, age_bands.from_bounds(bounds))), tuple(bounds))

    @property
    def bands(self) -> list[AgeBand]:
        """The age band of each group."""
        return age_bands.from_bounds(self.bounds)

    def keyed(self, values: Floats) -> dict[str, Any]:
        """An array with ages on every axis, as nested dicts by the names of the groups."""
        return {
            name: self.keyed(value) if np.ndim(value) else float(f"{value:.{_DIGITS}g}")
            for name, value in zip(self.names, values, strict=True)
        }


def hinted_bounds(names: Sequence[str]) -> tuple[int, ...] | None:
    """The lowest ages that names like child, 18-64 and elder suggest, if they all do and rise."""
    lows = []
    for name in names:
        found = [low for word, low in _USUAL_LOWEST_AGES if re.search(word, name.casefold())]
        if not name.isdecimal() and (band := age_bands.parse_band(name)):
            found = [band.low]
        if not found:
            return None
        lows.append(found[0])
    lows[0] = 0
    return tuple(lows) if lows == sorted(set(lows)) else None


def carried_values(
    scenario: Section, target: AgeGroups, given: Collection[str] = ()
) -> dict[str, Any]:
    """The fields to set, beside `ages`, for a scenario to have other groups.

    The `given` fields are left alone. Those carried over are listed in `to_review`.
    """
    source = _own_groups(scenario)
    values = _carried(scenario, source, target, given)
    if source.bounds != target.bounds and "contacts.matrix" in values:
        values["contacts.matrix"] = _mixing(scenario, source, target)
    doubtful = list(values) if source.bounds != target.bounds or target.guessed else []
    if keys.value_at(scenario, _MATRIX_FILE) or _MATRIX_FILE in given:  # it replaces these
        doubtful = [key for key in doubtful if key not in ("contacts.per_day", "contacts.matrix")]
    if "age_bounds" not in given:
        told = age_bands.known_bounds(target.names) == target.bounds
        unneeded = told or (target.guessed and not doubtful)
        values["age_bounds"] = () if unneeded else target.bounds
        if doubtful and (target.guessed or source.guessed):
            doubtful.insert(0, "age_bounds")
    earlier = [key for key in keys.value_at(scenario, "to_review") if key not in given]
    return values | {"to_review": tuple(dict.fromkeys([*earlier, *doubtful]))}


def _own_groups(scenario: Section) -> AgeGroups:
    return AgeGroups.of(keys.value_at(scenario, "ages"), keys.value_at(scenario, "age_bounds"))


def _carried(
    section: Section, source: AgeGroups, target: AgeGroups, given: Collection[str] = ()
) -> dict[str, Any]:
    found = {}
    for key, kind in keys.declared(type(section)).items():
        if key in given:
            continue
        value = keys.value_at(section, key)
        if isinstance(kind, Items):
            changes = [_carried(item, source, target) for item in value]
            if any(changes):
                found[key] = [
                    keys.plain(item) | change for item, change in zip(value, changes, strict=True)
                ]
        elif _differs_by_age(kind, value):
            found[key] = _carried_value(key, kind, value, source, target)
    return found


def _differs_by_age(kind: FieldKind, value: Any) -> bool:
    by_age = isinstance(kind, ByAge) and not isinstance(kind, ByStatus)
    return by_age and isinstance(value, Mapping | str)


def _carried_value(
    key: str, kind: FieldKind, value: Any, source: AgeGroups, target: AgeGroups
) -> Any:
    if isinstance(value, str):
        return _order(value, source, target)
    if isinstance(kind, AgeMatrix):  # only renamed here: new bands need the contacts a day too
        rows = [list(row.values()) for row in value.values()]
        return rows if source.bounds == target.bounds else None
    numbers = np.array(list(value.values()))
    if source.bounds == target.bounds:
        return numbers.tolist()
    if key == "region.age_mix":  # shares of people, which add up
        return target.keyed(age_bands.regroup(numbers, source.bands, target.bands))
    endless = np.isinf(numbers)  # a stay that never ends would turn a share of 0 into NaN
    carried = age_bands.carry(np.where(endless, 0, numbers), source.bands, target.bands)
    carried[age_bands.carry(endless.astype(float), source.bands, target.bands) > 0] = np.inf
    return target.keyed(carried)


def _order(order: str, source: AgeGroups, target: AgeGroups) -> str | list[float]:
    """An order of ages in other groups. Each takes the turn of most of its years, elders first."""
    nearest = age_bands.shared_years(source.bands, target.bands).argmax(axis=0)
    weights = np.array(order_weights(order, source.names))[nearest]
    served = sorted(np.flatnonzero(weights), key=lambda group: (-weights[group], -group))
    if len(served) > 1:
        return ">".join(target.names[group] for group in served)
    return [float(group in served or not served) for group in range(len(weights))]


def _mixing(scenario: Section, source: AgeGroups, target: AgeGroups) -> dict[str, Any]:
    """The mixing matrix in other bands: rows averaged by contacts, and columns split by years."""
    contacts: Contacts = keys.value_at(scenario, "contacts")
    mixing = np.array([list(row.values()) for row in contacts.matrix.values()])
    rates = contacts.per_day
    per_day = np.full(len(mixing), list(rates.values()) if isinstance(rates, Mapping) else rates)
    years = age_bands.shared_years(source.bands, target.bands).sum(axis=1)
    merged = age_bands.merge_contacts(per_day[:, None] * mixing, years, source.bands, target.bands)
    carried_per_day = age_bands.carry(per_day, source.bands, target.bands)
    return target.keyed(ratio(merged, carried_per_day[:, None]))


def after_edits(scenario: Section, edits: Mapping[str, Any]) -> dict[str, Any]:
    """The further values that some edits imply.

    New ages carry the values by age over, and a field that is set no longer awaits review.
    """
    whole = {}
    for key, value in edits.items():
        with contextlib.suppress(InputError):  # it is reported when the edit is made
            field, inner = keys.resolve(type(scenario), key)
            if not inner:
                whole[field] = value
    target = _groups_in(type(scenario), whole, _own_groups(scenario))
    if target:
        return carried_values(scenario, target, whole)
    return {
        "to_review": tuple(key for key in keys.value_at(scenario, "to_review") if key not in whole)
    }


def with_carried_defaults(
    scenario_type: type[Section], data: Mapping[str, Any]
) -> Mapping[str, Any]:
    """A scenario's plain data, with the defaults by age that it lacks carried to its own ages."""
    target = _groups_in(scenario_type, data, AgeGroups.of(age_bands.DEFAULT_AGES))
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
def _defaults(scenario_type: type[Section]) -> Section:
    return scenario_type()


def _groups_in(
    scenario_type: type[Section], values: Mapping[str, Any], present: AgeGroups
) -> AgeGroups | None:
    """The groups that some values name in place of the `present` ones, if they are valid."""
    kinds = keys.declared(scenario_type)
    try:
        names = kinds["ages"].read(values["ages"])
    except (KeyError, ValueError):
        return None
    if {name.casefold() for name in names} == {age.casefold() for age in present.names}:
        return None  # values by age find their groups by name
    stated = ()
    with surrounded_by(ages=names), contextlib.suppress(ValueError):
        stated = kinds["age_bounds"].read(values.get("age_bounds", ()))
    return AgeGroups.of(names, stated, present.bounds)

"""Reading the axes beyond start, duration and priority: any numeric field, and its values."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from simulation.errors import InputError
from simulation.models.contact_cuts import STRENGTH, varies_restriction
from simulation.scenario import Scenario, keys
from simulation.scenario.fields import FieldKind, Number, Whole
from simulation.search.grid import Grid
from simulation.search.space import NumberAxis
from simulation.support.messages import problem

Numbers = str | Iterable[float | str]  # "0.1:0.5:0.1" with both ends, "10%,30%", or the numbers

MOST_VALUES = 2_000  # of an axis, and of settings that each need their own baseline
_ANY_NUMBER = Number(low=-math.inf, high=math.inf)


def split_varied(pairs: Iterable[str]) -> dict[str, str]:
    """Axes typed like beta=0.05,0.06, by key."""
    varied: dict[str, str] = {}
    for pair in pairs:
        key, equals, values = (part.strip() for part in pair.partition("="))
        if not equals:
            cause = f"{pair!r} has no values; write KEY=1,2,3 or KEY=FIRST:LAST:STEP"
            raise InputError(problem("vary", cause))
        if key in varied:
            raise InputError(problem("vary", f"{key} is named twice; put its values in one list"))
        varied[key] = values
    return varied


def by_full_key(scenario: Scenario, varied: Mapping[str, Numbers]) -> dict[str, Numbers]:
    """The same axes under their dotted keys, with ages spelled as the scenario does."""
    ages = {age.casefold(): age for age in scenario.ages}
    found: dict[str, Numbers] = {}
    for key, values in varied.items():
        field, inner = keys.resolve(type(scenario), key)
        if field != "campaign.places":
            inner = [ages.get(part.casefold(), part) for part in inner]
        full = ".".join([field, *inner])
        if full in found:
            raise InputError(problem("vary", f"{full} is named twice; put its values in one list"))
        found[full] = values
    return found


def read_axes(scenario: Scenario, varied: Mapping[str, Numbers]) -> tuple[NumberAxis, ...]:
    """An axis for each dotted key. Every value is one that its field accepts."""
    # A restriction whose strength is varied has one, even if the scenario's own is 0.
    sized = any(key.startswith(STRENGTH) for key in varied)
    in_use = scenario.with_values({STRENGTH: 1}) if sized else scenario
    for key in varied:
        if cause := in_use.why_unused(key):
            raise InputError(problem(key, f"has no effect {cause}; vary another field"))
        section, _, _ = key.rpartition(".")
        kind = keys.declared(type(scenario)).get(key)
        if kind and kind.instead_of and f"{section}.{kind.instead_of}" in varied:
            raise InputError(problem(key, f"sets the same as {kind.instead_of}; vary only one"))
    axes = tuple(_axis(scenario, key, values) for key, values in varied.items())
    outside = [axis for axis in axes if not scenario.plan.section_of(axis.key)]
    if (count := math.prod(len(axis.values) for axis in outside)) > MOST_VALUES:
        cause = f"needs {count:,} baselines and the limit is {MOST_VALUES:,}; take larger steps"
        raise InputError(problem("vary", cause))
    return axes


def restricts_alone(scenario: Scenario, varied: Iterable[str], *campaign_axes: object) -> bool:
    """Whether a search varies the restriction, and has no campaign and no axis of one."""
    keys = list(varied)
    of_campaign = any(key.startswith("campaign.") for key in keys)
    asked = of_campaign or any(axis is not None for axis in campaign_axes)
    return any(map(varies_restriction, keys)) and not (asked or scenario.campaign.is_active)


def _axis(scenario: Scenario, key: str, given: Numbers) -> NumberAxis:
    if key.startswith("fit."):
        raise InputError(problem(key, "only steers a fit, so it changes no run; vary another"))
    if key == "campaign.priority":
        raise InputError(problem(key, f"is a weight an age; vary one, as {key}.AGE"))
    if key.startswith("campaign.priority.") and isinstance(
        keys.value_at(scenario, "campaign.priority"), str
    ):
        raise InputError(problem(key, "the priority is an order; give weights to vary one"))
    text = isinstance(given, str)
    parts = re.split(r"[,;\s]+", str(given).strip(" ,;")) if text else list(given)
    if not parts or parts == [""]:
        raise InputError(problem(key, "has no values; give a list or FIRST:LAST:STEP"))
    kind = _kind(scenario, key, str(parts[0]).partition(":")[0])
    values = sorted({value for part in parts for value in _values(scenario, key, kind, part)})
    baselines = [scenario.with_values({key: value}).baseline_scenario() for value in values]
    # A field is a choice, and not an assumption, if it leaves the baseline as it is.
    # The main campaign's fields are known by their keys, and stored sweeps do not mark them.
    chosen = not key.startswith("campaign.") and len(values) > 1 and len(set(baselines)) == 1
    return NumberAxis(key, tuple(values), isinstance(kind, Whole), chosen=chosen)


def _kind(scenario: Scenario, key: str, sample: str) -> FieldKind:
    field, inner = keys.resolve(type(scenario), key)
    kind = keys.declared(type(scenario))[field]
    if inner:
        entries = keys.entries(scenario.with_values({key: sample}))
        kind = next((one.kind for one in entries if one.key.casefold() == key.casefold()), kind)
    if not isinstance(kind, Number):
        cause = "is not a number; vary a numeric field, or one part of this, or sweep once a value"
        raise InputError(problem(key, cause))
    return kind


def _values(scenario: Scenario, key: str, kind: FieldKind, part: float | str) -> Sequence[float]:
    whole = isinstance(kind, Whole)
    ends = part.split(":") if isinstance(part, str) else [part]
    reader = kind if whole else _ANY_NUMBER
    first, last = (float(reader.option(key, end, scenario.start_date)) for end in (ends * 2)[:2])
    if not math.isfinite(last - first):
        raise InputError(problem(key, "a table cannot hold inf; use a large number such as 1e9"))
    if len(ends) == 1:
        return [first]
    step = _ANY_NUMBER.option(key, ends[2]) if ends[2:] else 1.0 if whole else 0.0
    if len(ends) > 3 or last < first or not 0 < step < math.inf:
        cause = f"{part!r} is not a range; write FIRST:LAST:STEP, lowest first"
        raise InputError(problem(key, cause))
    steps = (last - first) / step + 1e-9
    if steps >= MOST_VALUES:
        raise InputError(
            problem(key, f"{part!r} has over {MOST_VALUES:,} values; take larger steps")
        )
    return [float(f"{first + number * step:.12g}") for number in range(int(steps) + 1)]


def choose_assumption(
    scenario: Scenario, grid: Grid, given: Mapping[str, float | str]
) -> dict[str, float]:
    """A value for each assumed axis: the one given, or else the nearest to the scenario's own."""
    axes = {axis.key: axis for axis in grid.more if axis.assumed}
    asked = by_full_key(scenario, {key: [value] for key, value in given.items()})
    if unknown := [key for key in asked if key not in axes]:
        hint = f"use {' or '.join(axes)}" if axes else "leave it out"
        raise InputError(
            problem(unknown[0], f"is not an assumption that this sweep varies; {hint}")
        )
    chosen = {}
    for key, axis in axes.items():
        wanted = (
            _axis(scenario, key, asked[key]).values[0] if key in asked else _own(scenario, axis)
        )
        chosen[key] = axis.values[int(abs(axis.grid - min(wanted, axis.values[-1])).argmin())]
        if key in asked and not math.isclose(chosen[key], wanted, rel_tol=1e-9):
            raise InputError(
                problem(key, f"{wanted:g} was not swept; the nearest is {chosen[key]:g}")
            )
    return chosen


def _own(scenario: Scenario, axis: NumberAxis) -> float:
    """The scenario's value on an axis, or the middle one where it has no single value."""
    values = {one.key: one.value for one in keys.entries(scenario)}
    own = values.get(axis.key, values.get(axis.key.rpartition(".")[0]))
    return own if isinstance(own, int | float) else axis.values[(len(axis.values) - 1) // 2]


def split_pairs(text: str) -> list[str]:
    """Several KEY=VALUES typed on one line."""
    return [
        pair
        for pair in re.split(r"(?:(?<=[\d%])|(?<=\d[kKmM]))[,;\s]+(?=[A-Za-z][^=]+=)", text.strip())
        if pair
    ]

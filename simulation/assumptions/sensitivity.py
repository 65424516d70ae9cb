"""Which inputs move the rebound most, varied one at a time."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulation.assumptions.reruns import check_has_plan, effect_with
from simulation.compare import simulate
from simulation.errors import InputError
from simulation.outcomes.assessment import Assessment
from simulation.outcomes.verdict import Verdict
from simulation.scenario import Scenario, keys
from simulation.scenario.fields import AgeMatrix, ByAge, Number, Weights, Whole
from simulation.support.figures import plain
from simulation.support.frames import frame
from simulation.support.progress import Meter, OnProgress
from simulation.support.reprs import counted, first_few, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_RANGE = 0.2
_LEFT_OUT = ("fit.", "days", "disease.population", "clinical.capacity")
_STAGES = ("disease.immunity_stages", "vaccine.waning_stages")  # too few to scale


@dataclass(frozen=True)
class Influence:
    """The peak's change with one input lowered and raised, and whether the verdict `flips`."""

    key: str
    low_value: Any
    high_value: Any
    low: float | None
    high: float | None
    flips: bool
    swing: float
    low_verdict: Verdict | None = None  # None where that value cannot be run
    high_verdict: Verdict | None = None
    low_assessment: Assessment | None = None
    high_assessment: Assessment | None = None


@dataclass(frozen=True)
class Sensitivity:
    """How far each input moves the peak's change.

    Attributes:
        change: The scenario's own change of `outcome`.
        range: The share that inputs were scaled by.
        inputs: By falling influence, each with its `key`, `low`, `high`, `swing` and `flips`.
        outcome: next_peak, or highest where there is no later wave.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> simulation.sensitivity(sirs, only=["mu"]).inputs[0].key
        'disease.mu'
    """

    change: float
    range: float
    inputs: tuple[Influence, ...]
    outcome: str = "next_peak"  # or highest, where there is no later wave
    scenario: Scenario = field(kw_only=True, compare=False)

    def __repr__(self) -> str:
        scaled = f"{counted(len(self.inputs), 'input')} scaled by {plain(100 * self.range)}%"
        ranked = f"{self.outcome} moves most with {first_few(one.key for one in self.inputs[:3])}"
        flips = f"the verdict changes with {sum(one.flips for one in self.inputs)} of them"
        return tagged(self, scaled, ranked, flips)

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound sensitivity --json` prints."""
        inputs = [dataclasses.asdict(one) for one in self.inputs]
        return {
            "change": self.change,
            "range": self.range,
            "inputs": inputs,
            "outcome": self.outcome,
        }

    def to_frame(self) -> "DataFrame":
        """A row an input, with the keys of `inputs` in `rebound sensitivity --json`."""
        names = [one.name for one in dataclasses.fields(Influence)]
        return frame({name: [getattr(one, name) for one in self.inputs] for name in names})


def sensitivity(
    scenario: Scenario,
    range: float | str = DEFAULT_RANGE,
    only: Sequence[str] = (),
    *,
    progress: OnProgress | None = None,
) -> Sensitivity:
    """Scale each numeric input down and up, one at a time, and rank them by their effect.

    Args:
        scenario: What to vary. Inputs at 0 or inf cannot be scaled.
        range: The share to scale by.
        only: Keys of the inputs to vary. All ages of one move together, unless its key names an
            age.
        progress: Called with a `Progress` now and then.

    Returns:
        A `Sensitivity`.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> simulation.sensitivity(sirs, "10%", ["delta"]).inputs[0].flips
        False
    """
    share = Number(unit="%", low=1e-6, high=0.99).option("range", range)
    result = simulate(scenario)
    outcome = "highest" if result.verdict == "no_later_wave" else "next_peak"
    centre = result.change[outcome]
    if centre is None:
        raise InputError(
            f"{scenario.name}: nobody is infected, so there is no rebound to move; fix that first"
        )
    check_has_plan(result)
    inputs = dict(_chosen(scenario, key) for key in only) or _scalable(scenario)
    meter = Meter(progress, "Varying inputs", len(inputs))
    found = []
    for key, (kind, value) in inputs.items():
        values = [_scaled(kind, value, factor) for factor in (1 - share, 1 + share)]
        results = [effect_with(scenario, {key: one}) for one in values]
        low, high = (one.change[outcome] if one else None for one in results)
        verdicts = [one.verdict if one else None for one in results]
        seen = [one for one in (centre, low, high) if one is not None]
        flips = any(verdict not in (None, result.verdict) for verdict in verdicts)
        swing = max(seen) - min(seen)
        lower, higher = (one.assessment if one else None for one in results)
        first, second = verdicts
        found.append(
            Influence(
                key, values[0], values[1], low, high, flips, swing, first, second, lower, higher
            )
        )
        meter.add(1)
    ranked = tuple(sorted(found, key=lambda one: -one.swing))
    return Sensitivity(centre, share, ranked, outcome, scenario=scenario)


def _chosen(scenario: Scenario, name: str) -> tuple[str, tuple[Number, Any]]:
    """An input that the user names: a whole field, or one age, status or list item's part of it."""
    field, inner = keys.resolve(type(scenario), name)
    if cause := scenario.why_unused(field):
        raise InputError(f"{field}: has no effect {cause}; choose another input")
    if not inner and field in (whole := _scalable(scenario)):
        return field, whole[field]
    key = ".".join((field, *inner))
    if inner and isinstance(keys.declared(type(scenario))[field], ByAge):
        shared = keys.value_at(scenario, field)
        if not isinstance(shared, Mapping):  # one number for all ages has no entry for each
            scenario = scenario.with_values({key: shared})
    for entry in keys.entries(scenario):
        scalable = isinstance(entry.value, int | float) and 0 < abs(entry.value) < math.inf
        named = entry.key.casefold() == key.casefold()
        if inner and named and scalable and isinstance(entry.kind, Number):
            return entry.key, (entry.kind, entry.value)
    raise InputError(f"{key}: is not a number that can be scaled; choose another input")


def _scalable(scenario: Scenario) -> dict[str, tuple[Number, Any]]:
    """The numeric inputs that the scenario uses and that are finite and not all 0, by key."""
    found = {}
    for key, kind in keys.declared(type(scenario)).items():
        if (
            isinstance(kind, Number)
            and not isinstance(kind, Weights | AgeMatrix)
            and not key.startswith(_LEFT_OUT + _STAGES)
            and not scenario.why_unused(key)
        ):
            value = keys.value_at(scenario, key)
            each = value.values() if isinstance(value, Mapping) else [value or 0]
            if any(each) and all(map(math.isfinite, each)):
                found[key] = kind, value
    return found


def _scaled(kind: Number, value: Any, factor: float) -> Any:
    if isinstance(value, Mapping):
        return {name: _scaled(kind, one, factor) for name, one in value.items()}
    scaled = min(max(value * factor, kind.low), kind.high)
    return round(scaled) if isinstance(kind, Whole) else scaled

"""Which inputs move the rebound most, varied one at a time."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simulation.compare import simulate
from simulation.errors import InputError
from simulation.outcomes.objectives import is_rebound
from simulation.scenario import Scenario, keys
from simulation.scenario.fields import AgeMatrix, Number, Weights, Whole
from simulation.support.progress import Meter, OnProgress

DEFAULT_RANGE = 0.2
_LEFT_OUT = ("fit.", "days", "disease.population")


@dataclass(frozen=True)
class Influence:
    """The change of the next peak with one input lowered and raised, and if the verdict `flips`."""

    key: str
    low_value: Any
    high_value: Any
    low: float | None
    high: float | None
    flips: bool
    swing: float


@dataclass(frozen=True)
class Sensitivity:
    """`inputs` by falling influence on `change`, the scenario's own change of the next peak."""

    change: float
    range: float
    inputs: tuple[Influence, ...]

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound sensitivity --json` prints."""
        return dataclasses.asdict(self)


def sensitivity(
    scenario: Scenario,
    range: float | str = DEFAULT_RANGE,
    only: Sequence[str] = (),
    *,
    progress: OnProgress | None = None,
) -> Sensitivity:
    """Scale each numeric input, or those in `only`, down and up by the share `range`.

    All ages of an input move together, within its bounds. Inputs at 0 or inf cannot be scaled.
    """
    share = Number(unit="%", low=1e-6, high=0.99).option("range", range)
    result = simulate(scenario)
    centre = result.change["next_peak"]
    if centre is None or not result.dose_spans:
        cause = "there is no campaign" if centre is not None else "the baseline has no next peak"
        raise InputError(
            f"{scenario.name}: {cause}, so there is no rebound to move; mend that first"
        )
    inputs = _scalable(scenario)
    chosen = [keys.resolve(type(scenario), key)[0] for key in only]
    if stuck := [key for key in chosen if key not in inputs]:
        raise InputError(f"{stuck[0]}: is not a number that can be scaled; choose another input")
    meter, found = Meter(progress, "Varying inputs", len(chosen or inputs)), []
    for key in chosen or inputs:
        values = [_scaled(*inputs[key], factor) for factor in (1 - share, 1 + share)]
        low, high = (_change(scenario, key, value) for value in values)
        seen = [centre, *(one for one in (low, high) if one is not None)]
        flips = len({is_rebound(one) for one in seen}) > 1
        found.append(Influence(key, values[0], values[1], low, high, flips, max(seen) - min(seen)))
        meter.add(1)
    return Sensitivity(centre, share, tuple(sorted(found, key=lambda one: -one.swing)))


def _scalable(scenario: Scenario) -> dict[str, tuple[Number, Any]]:
    found = {}
    for key, kind in keys.declared(type(scenario)).items():
        if (
            isinstance(kind, Number)
            and not isinstance(kind, Weights | AgeMatrix)
            and not key.startswith(_LEFT_OUT)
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


def _change(scenario: Scenario, key: str, value: Any) -> float | None:
    try:
        return simulate(scenario.with_values({key: value})).change["next_peak"]
    except InputError:  # scaled past what the other fields allow, such as more seeds than people
        return None

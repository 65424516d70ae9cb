"""A run's figures by patch, for the map and the table."""

from typing import Literal, get_args

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import RAMP_STEPS
from rebound_tui.presentation.descriptions.patch_map import PatchMap
from simulation.results.by_patch import peak_changes
from simulation.results.result import Result
from simulation.support.arrays import Floats, Ints, ratio

Measure = Literal["change", "deaths", "cases"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
# The colours span at least this much, so that patches that are all but alike look alike.
_LEAST_CHANGE_SPAN = 0.06
_LEAST_DEATHS_SPAN = 0.2  # of the highest


def peak_word(result: Result) -> str:
    """Which of each patch's peaks is compared."""
    return "highest peak" if result.verdict == "no_later_wave" else "next peak"


def patch_values(result: Result, measure: Measure, day: int) -> Floats:
    """A value a patch: a change, or people per 100,000. NaN where there is none."""
    patches = result.run.patches
    assert patches
    if measure == "change":
        return peak_changes(result)
    people = patches.deaths if measure == "deaths" else patches.cases[day // patches.block_days]
    return np.where(patches.residents > 0, 1e5 * ratio(people, patches.residents), np.nan)


def patch_map(result: Result, measure: Measure, day: int) -> PatchMap | None:
    """The map, if the patches have coordinates. Cases are those of `day`."""
    patches = result.run.patches
    if not patches or not patches.places or len(patches.ids) < 2:
        return None
    values = patch_values(result, measure, day)
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    key = [f"level{step}" for step in range(RAMP_STEPS)]
    if measure == "change":
        title = f"Change of the {peak_word(result)}"
        if low < 0 < high:
            high = max(high, -low, _LEAST_CHANGE_SPAN / 2)
            low = -high
            key = ["fall5", "fall3", "fall1", "rise1", "rise3", "rise5"]
        elif high > 0:
            low = max(min(low, high - _LEAST_CHANGE_SPAN), 0)
            key = [f"rise{step}" for step in range(RAMP_STEPS)]
        else:
            high = min(max(high, low + _LEAST_CHANGE_SPAN), 0)
            key = [f"fall{step}" for step in reversed(range(RAMP_STEPS))]
    elif measure == "deaths":
        title = "Deaths per 100,000"
        low = min(low, (1 - _LEAST_DEATHS_SPAN) * high)
    else:
        title = f"Cases per 100,000, {numbers.day(result.scenario, day)}"
        low = 0.0  # one scale for all days, so that moving the cursor plays the wave
        high = 1e5 * ratio(patches.peak, patches.residents).max()
    write = numbers.change if measure == "change" else numbers.count
    return PatchMap(
        title,
        patches.places,
        patches.names,
        tuple(write(value) if np.isfinite(value) else "n/a" for value in values.tolist()),
        np.argsort(-values, kind="stable")[: len(known)],
        _classes(values, low, high),
        tuple(key) if len(known) else (),
        (write(low), write(high)),
    )


def _classes(values: Floats, low: float, high: float) -> Ints:
    steps = np.clip(RAMP_STEPS * (values - low) / (high - low or 1), 0, RAMP_STEPS - 1)
    return np.nan_to_num(steps, nan=-1).astype(np.int64)

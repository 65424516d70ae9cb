"""What a plan does to lives and beds. Everything that gives advice gets its assessment here.

The *burden* is deaths, and the *load* is the highest occupancy of ICU or hospital. Where a baseline
has no deaths or nobody in care, infections and the highest cases take their places.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from simulation.outcomes.objectives import OBJECTIVES, Outcomes
from simulation.outcomes.verdict import Comparison, Verdict

Assessment = Literal["harms", "overloads", "helps", "little_effect"]
ASSESSMENTS: tuple[Assessment, ...] = get_args(Assessment)
Changes = Mapping[str, float | None]  # run / baseline - 1, by outcome

NOTICEABLE = 0.01  # a smaller change of the burden or the load is of little effect
OVERLOAD = 0.05  # a larger rise of the load overloads
SLIGHT = 0.05  # a smaller rebound is slight


def burden_of(change: Changes) -> str:
    """The outcome that measures the burden: deaths, or infections where there are none."""
    return "infections" if change.get("deaths") is None else "deaths"


def load_of(change: Changes) -> str:
    """The outcome that measures the load on beds, or the highest cases where there are none."""
    return "highest" if change.get("highest_icu") is None else "highest_icu"


def assess_each(burden: Any, load: Any) -> Any:
    """The assessments for arrays of changes in the burden and the load. NaN is no change."""
    rules = (burden > NOTICEABLE, load > OVERLOAD, (burden < -NOTICEABLE) | (load < -NOTICEABLE))
    return np.select(rules, ASSESSMENTS[:-1], ASSESSMENTS[-1])


def assess(change: Changes) -> Assessment:
    """The assessment of one plan, from its changes against the baseline."""
    burden, load = (change.get(name) or 0.0 for name in (burden_of(change), load_of(change)))
    found: Assessment = assess_each(burden, load).item()
    return found


def is_slight(rebound: float | None) -> bool:
    """Whether a rise of the next peak is slight. None is a rise from nothing, which is not."""
    return rebound is not None and rebound < SLIGHT


def is_large_rebound(verdict: str, rise: float | None) -> bool:
    """Whether a run rebounds by more than slightly. `rise` is the change of its next peak."""
    return verdict == "rebound" and not is_slight(rise)


@dataclass(frozen=True)
class Effect:
    """What a plan does against its baseline in a run of `days`. The mappings are by outcome."""

    figures: Mapping[str, float]
    baseline: Mapping[str, float]
    change: Changes
    verdict: Verdict
    days: int
    later_load: tuple[float, float] | None = None  # as in `Comparison`

    @classmethod
    def of(cls, comparison: Comparison, days: int) -> "Effect":
        """The effect that a comparison shows."""
        figures, baseline = map(_figures, (comparison.run, comparison.baseline))
        return cls(
            figures, baseline, comparison.change, comparison.verdict, days, comparison.later_load
        )

    @property
    def burden(self) -> str:
        """The name of the burden: `deaths` or `infections`."""
        return burden_of(self.change)

    @property
    def load(self) -> str:
        """The name of the load: `highest_icu` or `highest`."""
        return load_of(self.change)

    @property
    def is_ranked_by_peak(self) -> bool:
        """Whether there are neither deaths nor beds to count, so that advice follows the peak."""
        return self.burden == "infections" and self.load == "highest"

    @functools.cached_property  # the app asks it of every start at every key
    def assessment(self) -> Assessment:
        """What the plan does to lives and beds: harms, overloads, helps or little_effect."""
        return assess(self.change)

    @property
    def is_adverse(self) -> bool:
        """Whether the plan harms or overloads."""
        return self.assessment in ("harms", "overloads")

    @property
    def is_slight_rebound(self) -> bool:
        """Whether the plan rebounds, but only slightly."""
        return self.verdict == "rebound" and is_slight(self.change["next_peak"])

    @property
    def is_large_rebound(self) -> bool:
        """Whether the plan rebounds by more than slightly."""
        return is_large_rebound(self.verdict, self.change["next_peak"])

    def averted(self, outcome: str) -> float:
        """The baseline's value of an outcome, less the plan's."""
        return self.baseline[outcome] - self.figures[outcome]

    def limit(self, capacity: float | None) -> float:
        """The highest load that advice allows: the beds, or else a little over the baseline's."""
        if capacity and self.load == "highest_icu":
            return capacity
        return (1 + OVERLOAD) * self.baseline[self.load]

    def excess(self, capacity: float | None) -> float:
        """The share by which the load is above the limit. It is 0 within the limit."""
        limit = self.limit(capacity)
        return max(self.figures[self.load] / limit - 1, 0.0) if limit else 0.0


def _figures(outcomes: Outcomes) -> dict[str, float]:
    values = {name: objective.read(outcomes) for name, objective in OBJECTIVES.items()}
    return {name: value for name, value in values.items() if value is not None}

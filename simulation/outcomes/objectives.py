"""The figures of one run, and which of them are compared with the baseline."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simulation.outcomes.waves import Peak


@dataclass(frozen=True)
class Outcomes:
    """The figures of one run: people for the metapopulation, shares for SIRS.

    Attributes:
        first_peak: A `Peak`, or None where cases never turn.
        next_peak: The highest value in the baseline's window.
        highest: The highest value of all.
        infections: From day 0.
        doses_given: Of the campaign and any roll-out.
        doses_unused: The rest of the supply.
        doses_without_effect: Those given to people who were not susceptible.
        icu_next_peak: None for SIRS, like those below.
        deaths: Up to the last day.
        highest_icu: The highest occupancy of the whole run.
        days_above_capacity: None without `clinical.capacity`.

    Example:
        >>> result = simulation.simulate(simulation.load_scenario("sirs"))
        >>> result.run.outcomes.doses_given
        0.3
    """

    first_peak: Peak | None
    next_peak: Peak
    highest: Peak
    infections: float
    doses_given: float
    doses_unused: float
    icu_next_peak: Peak | None
    deaths: float | None
    highest_icu: Peak | None = None
    days_above_capacity: int | None = None
    doses_without_effect: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """The outcomes under the keys of `rebound run --json`."""
        first = self.first_peak
        icu = self.icu_next_peak
        data: dict[str, Any] = {
            name: value
            for name, objective in OBJECTIVES.items()
            if (value := objective.read(self)) is not None
        }
        data |= {
            "first_peak": first and {"day": first.day, "value": first.value},
            "next_peak": dataclasses.asdict(self.next_peak),
            "highest": {"day": self.highest.day, "value": self.highest.value},
            "doses_given": self.doses_given,
            "doses_unused": self.doses_unused,
            "doses_without_effect": self.doses_without_effect,
        }
        if icu:
            data |= {"icu_next_peak_day": icu.day, "icu_next_peak_censored": icu.censored}
        if self.highest_icu:
            data["highest_icu_day"] = self.highest_icu.day
        if self.days_above_capacity is not None:
            data["days_above_capacity"] = self.days_above_capacity
        return data


@dataclass(frozen=True)
class Objective:
    """An outcome that is compared with the baseline, and of which less is better."""

    label: str
    read: Callable[[Outcomes], float | None]
    series: str = "cases"  # a model without this series lacks the objective

    def label_for(self, care_name: str) -> str:
        """The label, in a scenario's own word for intensive care."""
        if care_name == "ICU":
            return self.label
        return self.label.replace("highest ICU", f"most in {care_name}").replace("ICU", care_name)


# An entry here reaches the run table, JSON, sweep columns, fronts, the optimiser and posteriors.
OBJECTIVES = {
    "next_peak": Objective("next peak", lambda run: run.next_peak.value),
    "icu_next_peak": Objective(
        "ICU next peak", lambda run: run.icu_next_peak.value if run.icu_next_peak else None, "icu"
    ),
    "deaths": Objective("deaths", lambda run: run.deaths, "deaths"),
    "infections": Objective("infections", lambda run: run.infections),
    "highest": Objective("highest cases", lambda run: run.highest.value),
    "highest_icu": Objective(
        "highest ICU", lambda run: run.highest_icu.value if run.highest_icu else None, "icu"
    ),
}


NEXT_PEAKS = ("next_peak", "icu_next_peak")  # the objectives that need a later wave
TOTALS = ("deaths", "infections")  # the objectives that add up over the days


def changes(run: Outcomes, baseline: Outcomes) -> dict[str, float | None]:
    """run / baseline - 1 for each objective of the model; None where the baseline is zero."""
    found: dict[str, float | None] = {}
    for name, objective in OBJECTIVES.items():
        value = objective.read(run)
        base = objective.read(baseline)
        if value is not None and base is not None:
            found[name] = value / base - 1 if base > value * 1e-300 and base > 0 else None
    return found


def is_rise(change: Any) -> Any:
    """Whether a change, or each of an array, is a rise and not mere rounding."""
    return change is not None and change > 1e-9

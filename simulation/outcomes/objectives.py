"""What a run is judged by. The definitions are the same for both models."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simulation.outcomes.records import Tally
from simulation.outcomes.waves import Peak


@dataclass(frozen=True)
class Outcomes:
    """The figures of one run: people for the metapopulation, shares for SIRS.

    `first_peak` is None where cases never turn. SIRS has no ICU and no deaths.
    """

    first_peak: Peak | None
    next_peak: Peak
    highest: Peak
    infections: float
    doses_given: float
    doses_unused: float
    icu_next_peak: Peak | None
    deaths: float | None

    def to_json(self) -> dict[str, Any]:
        """The outcomes under the keys of `rebound run --json`."""
        first, icu = self.first_peak, self.icu_next_peak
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
        }
        if icu:
            data |= {"icu_next_peak_day": icu.day, "icu_next_peak_censored": icu.censored}
        return data


@dataclass(frozen=True)
class Objective:
    """An outcome that is compared with the baseline, and of which less is better."""

    label: str
    read: Callable[[Outcomes], float | None]
    series: str = "cases"  # a model without this series lacks the objective


# An entry here reaches the run table, JSON, sweep columns, fronts, the optimiser and posteriors.
OBJECTIVES = {
    "next_peak": Objective("next peak", lambda run: run.next_peak.value),
    "icu_next_peak": Objective(
        "ICU next peak", lambda run: run.icu_next_peak.value if run.icu_next_peak else None, "icu"
    ),
    "deaths": Objective("deaths", lambda run: run.deaths, "deaths"),
    "infections": Objective("infections", lambda run: run.infections),
    "highest": Objective("highest cases", lambda run: run.highest.value),
}


def outcomes_of(tally: Tally, start: float) -> Outcomes:
    """A run's outcomes, with next peaks taken from day `start` on."""
    return Outcomes(
        first_peak=next(iter(tally.cases.peaks), None),
        next_peak=tally.cases.next_peak(start),
        highest=tally.cases.highest,
        infections=tally.infections,
        doses_given=tally.doses_given,
        doses_unused=tally.doses_unused,
        icu_next_peak=tally.icu.next_peak(start) if tally.icu else None,
        deaths=tally.deaths,
    )


def changes(run: Outcomes, baseline: Outcomes) -> dict[str, float | None]:
    """run / baseline - 1 for each objective of the model; None where the baseline is zero."""
    found: dict[str, float | None] = {}
    for name, objective in OBJECTIVES.items():
        value, base = objective.read(run), objective.read(baseline)
        if value is not None and base is not None:
            found[name] = value / base - 1 if base > value * 1e-300 and base > 0 else None
    return found


def is_rebound(change: Any) -> Any:
    """Whether a change of the next peak, or each of an array, is a rise and not mere rounding."""
    return change is not None and change > 1e-9

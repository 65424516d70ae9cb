"""What a run is judged by. The definitions are the same for both models."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.support.arrays import Floats

FIRST_PEAK_SHARE = 0.01


@dataclass(frozen=True)
class Peak:
    """A day and a height. A censored peak is only the run's last day, not a turning point."""

    day: float
    value: float
    censored: bool = False


@dataclass(frozen=True)
class Waves:
    """A curve boiled down to its interior local maxima and its two ends."""

    maxima: Sequence[Peak]
    opening: Peak
    closing: Peak

    @classmethod
    def of(cls, curve: Floats) -> "Waves":
        """The waves of a curve with one value a day."""
        rising = curve[1:] > curve[:-1]
        days = (np.flatnonzero(rising[:-1] > rising[1:]) + 1).tolist()
        maxima = [Peak(day, float(curve[day])) for day in days]
        return cls(maxima, Peak(0, float(curve[0])), Peak(len(curve) - 1, float(curve[-1]), True))

    @property
    def highest(self) -> Peak:
        """The highest value overall."""
        return max((self.opening, *self.maxima, self.closing), key=_height)

    @property
    def peaks(self) -> Sequence[Peak]:
        """The first peak, which must reach 1% of the highest value, and all later ones."""
        least = FIRST_PEAK_SHARE * self.highest.value
        for index, peak in enumerate(self.maxima):
            if peak.value >= least:
                return self.maxima[index:]
        return ()

    def next_peak(self, start: float) -> Peak:
        """The highest of the last day and the peaks after the first, from day `start` on."""
        later = (peak for peak in self.peaks[1:] if peak.day >= start)
        return max((*later, self.closing), key=_height)


def _height(peak: Peak) -> float:
    return peak.value


@dataclass(frozen=True)
class Tally:
    """What an engine reports of one run, before a campaign's start day is applied to it."""

    cases: Waves
    infections: float
    doses_given: float = 0.0
    doses_unused: float = 0.0
    icu: Waves | None = None
    deaths: float | None = None

    def outcomes(self, start: float) -> "Outcomes":
        """The outcomes, with next peaks taken from day `start` on."""
        return Outcomes(
            first_peak=next(iter(self.cases.peaks), None),
            next_peak=self.cases.next_peak(start),
            highest=self.cases.highest,
            infections=self.infections,
            doses_given=self.doses_given,
            doses_unused=self.doses_unused,
            icu_next_peak=self.icu.next_peak(start) if self.icu else None,
            deaths=self.deaths,
        )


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


# An entry here reaches the run table, JSON, sweep columns, fronts, the optimiser and posteriors.
OBJECTIVES = {
    "next_peak": Objective("next peak", lambda run: run.next_peak.value),
    "icu_next_peak": Objective(
        "ICU next peak", lambda run: run.icu_next_peak.value if run.icu_next_peak else None
    ),
    "deaths": Objective("deaths", lambda run: run.deaths),
    "infections": Objective("infections", lambda run: run.infections),
    "highest": Objective("highest cases", lambda run: run.highest.value),
}


def objectives_of(clinical: bool) -> list[str]:
    """The objectives of a model with ICU and deaths, or of one without."""
    flat = Waves.of(np.zeros(2))
    outcomes = (Tally(flat, 0, icu=flat, deaths=0) if clinical else Tally(flat, 0)).outcomes(0)
    return list(changes(outcomes, outcomes))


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

"""What a model records of a run, before it is compared with anything."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simulation.outcomes.waves import Peak, Waves
from simulation.scenario.intervention import Span
from simulation.support.arrays import Floats, Ints
from simulation.support.frozen import frozen, frozen_arrays
from simulation.support.reprs import fields_in_brief


@dataclass(frozen=True, eq=False)
class Tally:
    """The summary of a run from which its outcomes are computed. A batch records only this.

    `series` has a value a day: `cases`, and `icu` and `deaths` where the model has them.
    """

    series: Mapping[str, Floats]
    infections: float
    doses_given: float = 0.0
    doses_unused: float = 0.0
    exact_maxima: Sequence[Peak] | None = None  # of cases, where they fall between days
    doses_without_effect: float = (
        0.0  # of those given: they went to people who were not susceptible
    )

    __repr__ = fields_in_brief

    @functools.cached_property
    def cases(self) -> Waves:
        """The waves of cases."""
        return Waves(self.series["cases"], self.exact_maxima)

    @functools.cached_property
    def icu(self) -> Waves | None:
        """The waves of ICU occupancy."""
        return Waves(self.series["icu"]) if "icu" in self.series else None

    @property
    def deaths(self) -> float | None:
        """Deaths up to the last day."""
        return float(self.series["deaths"][-1]) if "deaths" in self.series else None


@dataclass(frozen=True)
class Places:
    """Where patches lie, in degrees, and their areas in km², which are infinite if not known."""

    latitude: tuple[float, ...]
    longitude: tuple[float, ...]
    area: tuple[float, ...]

    __repr__ = fields_in_brief


@dataclass(frozen=True)
class Patches:
    """A run's figures by patch, in the order of the patch table."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    residents: Floats
    peak: Floats
    peak_day: Floats
    deaths: Floats
    cases: Floats  # (block of days, patch): the highest in each block
    block_days: int = 1  # more only for a long run of a large region
    places: Places | None = None

    def __post_init__(self) -> None:
        for values in vars(self).values():
            if isinstance(values, np.ndarray):
                frozen(values)

    __repr__ = fields_in_brief


@dataclass(frozen=True, eq=False)
class Ages:
    """A run's figures by age group that are not among its daily series."""

    residents: Floats  # (age)
    doses: Floats  # (step, age): of the campaign and any roll-out
    admissions: Floats  # (age): over the whole run

    def __post_init__(self) -> None:
        for values in vars(self).values():
            frozen(values)

    __repr__ = fields_in_brief


@dataclass(frozen=True)
class Trajectory:
    """One run in detail. `series` has a value a day, under the names of the CSV export."""

    series: Mapping[str, Floats]
    tally: Tally
    dose_spans: tuple[Span, ...] = ()
    patches: Patches | None = None
    lowest: Peak | None = None  # fewest people infected, where anyone ever was
    ages: Ages | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", frozen_arrays(self.series))

    __repr__ = fields_in_brief


@dataclass(frozen=True)
class Replicates:
    """A block of runs in whole people. Curves are (member, day), and totals (member)."""

    series: Mapping[str, Ints]  # `cases`, and `icu` and `deaths` where the model has them
    infected: Ints  # all who carry the disease, whether or not they count as cases yet
    infections: Ints
    doses_given: Ints


def sir_curves(series: Mapping[str, Floats]) -> dict[str, Floats]:
    """A run's series as S, I and R. S includes the shielded, and I the exposed and all cases."""
    return {
        "S": series["S"] + series["CH"] if "CH" in series else series["S"],
        "I": series["E"] + series["cases"] if "E" in series else series["I"],
        "R": series["R"],
    }

"""What the stochastic engines share: whole numbers from fractions, and running a pair."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator, SeedSequence

from simulation.outcomes.records import Replicates
from simulation.support.arrays import Floats, Ints

_DUST = 1e-6  # of a person: what sums of floats leave of a whole number


def whole_part(amount: float) -> int:
    """The whole people or doses in an amount."""
    return math.floor(amount + _DUST)


def rounded_by_lot(amounts: Floats, random: Generator) -> Ints:
    """Round amounts, as (..., member), up or down at random so that their means are kept.

    One draw a member decides all of its cells, so a total that was whole stays as it was.
    """
    members = amounts.shape[-1]
    running = np.cumsum(amounts.reshape(-1, members), axis=0)
    running += random.uniform(_DUST, 1 - _DUST, members)
    return np.diff(np.floor(running), axis=0, prepend=0).astype(np.int64).reshape(amounts.shape)


class Population(ABC):
    """The state of a block of stochastic replicates on one day."""

    series: ClassVar[tuple[str, ...]]  # what `read` gives, before the number infected
    day: int
    random: Generator
    infections: Ints  # (member)
    doses_given: Ints

    @abstractmethod
    def advance(self) -> None:
        """Take the step from `day` to the next."""

    @abstractmethod
    def read(self) -> Ints:
        """Today's `series` and then the number infected, as (reading, member)."""

    @abstractmethod
    def follow(self, inputs: Any) -> None:
        """From now on, apply the plan of these inputs."""

    def fork(self, inputs: Any, random: Generator) -> "Population":
        """A copy of this state that goes on under other inputs, with its own random numbers."""
        other = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray | dict):
                setattr(other, name, value.copy())
        other.random = random
        other.follow(inputs)
        return other


def streams(seed: SeedSequence) -> tuple[Generator, Generator]:
    """The random number streams of a baseline, and of its run once the two differ."""
    baseline, run = (SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, n)) for n in (0, 1))
    return np.random.default_rng(baseline), np.random.default_rng(run)


def run_pair(
    baseline: Population, inputs: Any, parting: float, days: int, random: Generator
) -> tuple[Replicates, Replicates]:
    """Run `inputs` and `baseline`, which share one history up to the day of `parting`.

    The baseline's random numbers do not depend on that day, so all plans meet the same baselines.
    """
    shared = [baseline.read()]
    _extend(shared, baseline, min(parting, days))
    run = baseline.fork(inputs, random)
    return _finish(run, shared, days), _finish(baseline, shared, days)


def _extend(readings: list[Ints], people: Population, until: float) -> None:
    while people.day < until:
        people.advance()
        readings.append(people.read())


def _finish(people: Population, past: list[Ints], days: int) -> Replicates:
    readings = list(past)
    _extend(readings, people, days)
    *curves, infected = np.stack(readings, axis=-1)
    series = dict(zip(people.series, curves, strict=True))
    return Replicates(series, infected, people.infections, people.doses_given)

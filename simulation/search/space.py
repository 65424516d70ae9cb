"""The axes that a search moves along, and their product."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.models.contact_cuts import varies_restriction
from simulation.models.values import Values
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.reprs import fields_in_brief

_ZERO_WEIGHT = 0.25  # a coordinate below this is a weight of exactly 0, which is often the best
_TIERS = (0.01, 0.025, 0.05, 0.1, 0.2, 0.4)  # shares of a grid, each finished before the next


class Axis(ABC):
    """One thing that a search varies: on a grid, or anywhere in a unit cube of `dimensions`."""

    key: str  # of the field that it sets
    refinement: float = 1.0  # below 1, its values are filled in before those of other axes

    @property
    @abstractmethod
    def grid(self) -> Floats:
        """The axis's values on a grid, a row each."""

    @property
    @abstractmethod
    def dimensions(self) -> int:
        """How many coordinates of the unit cube the axis takes."""

    @abstractmethod
    def at(self, points: Floats) -> Floats:
        """The axis's values at points of the unit cube, which are (member, dimension)."""

    @property
    def count(self) -> int:
        """How many distinct values a search can be sure to find on the axis."""
        return len(self.grid)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """A Latin hypercube sample of the axis's unit cube."""
        strata = rng.permuted(np.tile(np.arange(count)[:, None], self.dimensions), axis=0)
        even = (strata + rng.random(strata.shape)) / count
        # Points are drawn a little outside and clipped, since an optimum often lies on a bound.
        beyond = 0.03 if self.key.endswith(".start") or self.count < 10 else 0.3
        points: Floats = (even * (1 + 2 * beyond) - beyond).clip(0, 1)
        return points

    def steps(self, rng: np.random.Generator, count: int) -> Floats:
        """Random mutations in the unit cube, with log-uniform sizes from one grid step upwards."""
        shortest = min(1 / self.count, 0.5)
        size = shortest * (max(0.2, shortest) / shortest) ** rng.random((count, 1))
        return size * rng.standard_normal((count, self.dimensions))


@dataclass(frozen=True)
class NumberAxis(Axis):
    """A numeric field, and the values that it may take, in rising order."""

    key: str
    values: tuple[float, ...]
    whole: bool = False
    refinement: float = 1.0
    chosen: bool = False  # lies outside the main campaign, yet leaves the baseline as it is

    __repr__ = fields_in_brief

    @property
    def assumed(self) -> bool:
        """Whether the field is an assumption about the world, and not a planner's choice."""
        if self.key.startswith("campaign."):
            return self.key.startswith("campaign.uptake")
        return not (self.chosen or varies_restriction(self.key))

    @property
    def sets_doses(self) -> bool:
        """Whether the field is the main campaign's coverage or rate."""
        return self.key in ("campaign.coverage", "campaign.rate")

    @property
    def grid(self) -> Floats:
        return np.array(self.values, float)

    @property
    def dimensions(self) -> int:
        return 1

    def at(self, points: Floats) -> Floats:
        return _listed(self.grid, points)


NO_DOSES = NumberAxis("campaign.coverage", (0.0,))  # the axis of a search of restrictions alone


@dataclass(frozen=True)
class PriorityAxis(Axis):
    """Priority weights by age: those listed, or if `free`, any shares that sum to 1."""

    values: tuple[tuple[float, ...], ...]
    free: bool = False
    key: str = "campaign.priority"

    __repr__ = fields_in_brief

    @property
    def grid(self) -> Floats:
        return np.array(self.values, float)

    @property
    def dimensions(self) -> int:
        return len(self.values[0]) if self.free else 1

    @property
    def count(self) -> int:
        return int(200 ** (self.dimensions - 1)) if self.free else len(self.values)

    def at(self, points: Floats) -> Floats:
        if not self.free:
            return _listed(self.grid, points)
        # Squared, to reach the small weights that mean "after the others have had theirs".
        weights = np.maximum(points - _ZERO_WEIGHT, 0) ** 2
        nobody = ~weights.any(axis=1, keepdims=True)
        weights[nobody & (points == points.max(axis=1, keepdims=True))] = 1
        # Three decimals, so that the strategy as printed is the one that was run.
        shares: Floats = weights / weights.sum(axis=1, keepdims=True)
        return shares.round(3)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        if not self.free:
            return super().sample(rng, count)
        anything = rng.random((count, self.dimensions))
        one_stretch = np.where(self._stretches(rng, count), 1, _ZERO_WEIGHT * anything)
        return np.where(rng.random((count, 1)) < 0.5, one_stretch, anything)

    def steps(self, rng: np.random.Generator, count: int) -> Floats:
        if not self.free:
            return super().steps(rng, count)
        size = 0.02 * 30 ** rng.random((count, 1))
        apart = rng.standard_normal((count, self.dimensions))
        apart[rng.random(apart.shape) > 2 / self.dimensions] = 0
        together = np.where(self._stretches(rng, count), rng.standard_normal((count, 1)), 0)
        steps: Floats = size * np.where(rng.random((count, 1)) < 0.5, together, apart)
        return steps

    def _stretches(self, rng: np.random.Generator, count: int) -> Mask:
        """Random runs of neighbouring ages, which tend to be alike in contacts and in risk."""
        ages = np.arange(self.dimensions)
        centre = rng.integers(self.dimensions, size=(count, 1))
        reach = self.dimensions ** rng.random((count, 1)) - 1
        within: Mask = np.abs(ages - centre) <= reach
        return within


def _listed(values: Floats, points: Floats) -> Floats:
    positions = np.minimum(points[:, 0] * len(values), len(values) - 1).astype(int)
    return np.take(values, positions, axis=0)


@dataclass(frozen=True)
class Space:
    """Every combination of some axes. On the grid, an index counts the last axis fastest."""

    axes: Sequence[Axis]

    __repr__ = fields_in_brief

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values on each axis."""
        return tuple(len(axis.grid) for axis in self.axes)

    @property
    def dimensions(self) -> int:
        """The number of dimensions of the space's unit cube."""
        return sum(axis.dimensions for axis in self.axes)

    @property
    def count(self) -> int:
        """How many distinct strategies a search can be sure to find in the space."""
        return math.prod(axis.count for axis in self.axes)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Random points of the space's unit cube."""
        return np.hstack([axis.sample(rng, count) for axis in self.axes])

    def steps(self, rng: np.random.Generator, count: int) -> Floats:
        """Random mutations in the space's unit cube, each along one axis or more."""
        urge = rng.random((len(self.axes), count, 1))
        urge[[axis.count == 1 for axis in self.axes]] = -1
        moving = (urge > 0.6) | (urge == urge.max(axis=0))
        parts = zip(self.axes, moving, strict=True)
        return np.hstack([np.where(moves, axis.steps(rng, count), 0) for axis, moves in parts])

    def some_axes(self, rng: np.random.Generator, count: int, chance: float) -> Mask:
        """A mask, as (point, dimension), that picks each whole axis with the given probability."""
        picked = rng.random((count, len(self.axes))) < chance
        return picked.repeat([axis.dimensions for axis in self.axes], axis=1)

    def on_grid(self, indices: Ints) -> Values:
        """The values at these indices."""
        positions = zip(self.axes, np.unravel_index(indices, self.shape), strict=True)
        return {axis.key: axis.grid[position] for axis, position in positions}

    def at(self, points: Floats) -> Values:
        """The values at points of the unit cube, which are (member, dimension)."""
        edges = np.cumsum([axis.dimensions for axis in self.axes])[:-1]
        parts = zip(self.axes, np.split(points, edges, axis=1), strict=True)
        return {axis.key: axis.at(part) for axis, part in parts}

    def coarse_to_fine(self) -> Ints:
        """All indices, such that any early part of them spans the whole grid.

        Each axis is ranked from its extremes inwards, and indices by the product of their ranks.
        Within a tier, those that differ only in priority are put together, to batch well.
        """
        ranks = [(1 + _spread_ranks(axis.grid)) ** axis.refinement for axis in self.axes]
        order = np.argsort(math.prod(np.ix_(*ranks)), axis=None, kind="stable")
        tiers = []
        for tier in np.split(order, [int(share * len(order)) for share in _TIERS]):
            positions = zip(self.axes, np.unravel_index(tier, self.shape), strict=True)
            numeric = [position for axis, position in positions if isinstance(axis, NumberAxis)]
            tiers.append(tier[np.lexsort((tier, *numeric))])
        return np.concatenate(tiers)


def _spread_ranks(points: Floats) -> Floats:
    """Rank points so that each is the farthest from those before it."""
    points = points.reshape(len(points), points.size // len(points))
    ranks = np.full(len(points), float(min(len(points), 500)))  # past 500, all are equally fine
    distance = np.full(len(points), np.inf)
    for rank in range(int(ranks[0])):
        pick = distance.argmax()
        ranks[pick] = rank
        distance = np.minimum(distance, ((points - points[pick]) ** 2).sum(axis=1))
    return ranks

"""The axes that a search moves along, and their product."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.models.values import Values
from simulation.support.arrays import Floats, Ints

_BELOW_ZERO = -0.3  # weights are searched from here and clipped, so that exactly 0 is easy to hit
_TIERS = (0.01, 0.025, 0.05, 0.1, 0.2, 0.4)  # shares of a grid, each finished before the next


class Axis(ABC):
    """One thing that a search varies: on a grid, or anywhere in a unit cube of `dimensions`."""

    key: str  # of the field that it sets
    refinement: float = 1.0  # below 1, its values are filled in before those of other axes

    @property
    @abstractmethod
    def grid(self) -> Floats:
        """Its values on a grid, a row each."""

    @property
    @abstractmethod
    def dimensions(self) -> int:
        """How many coordinates of the unit cube it takes."""

    @abstractmethod
    def at(self, points: Floats) -> Floats:
        """Its values at points of the unit cube, which are (member, dimension)."""


@dataclass(frozen=True)
class NumberAxis(Axis):
    """A numeric field. Off the grid, it runs from its lowest value to its highest."""

    key: str
    values: tuple[float, ...]
    whole: bool = False
    refinement: float = 1.0

    @property
    def grid(self) -> Floats:
        return np.array(self.values, float)

    @property
    def dimensions(self) -> int:
        return 1

    def at(self, points: Floats) -> Floats:
        room = 0.499 if self.whole else 0  # gives the extremes their fair share after rounding
        low = min(self.values) - room
        high = max(self.values) + room
        values = low + points[:, 0] * (high - low)
        return np.round(values) if self.whole else values


@dataclass(frozen=True)
class PriorityAxis(Axis):
    """Weights by age. Off the grid they are any shares of 1, unless `held` at the first listed."""

    values: tuple[tuple[float, ...], ...]
    held: bool = False
    key: str = "campaign.priority"

    @property
    def grid(self) -> Floats:
        return np.array(self.values, float)

    @property
    def dimensions(self) -> int:
        return 0 if self.held else len(self.values[0])

    def at(self, points: Floats) -> Floats:
        if self.held:
            return np.tile(self.values[0], (len(points), 1))
        weights = np.maximum(_BELOW_ZERO + points * (1 - _BELOW_ZERO), 0)
        nobody = ~weights.any(axis=1, keepdims=True)
        weights[nobody & (points == points.max(axis=1, keepdims=True))] = 1
        # Three decimals, so that the strategy as printed is the one that was run.
        shares: Floats = weights / weights.sum(axis=1, keepdims=True)
        return shares.round(3)


@dataclass(frozen=True)
class Space:
    """Every combination of some axes. On the grid, an index counts the last axis fastest."""

    axes: Sequence[Axis]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values on each axis."""
        return tuple(len(axis.grid) for axis in self.axes)

    @property
    def dimensions(self) -> int:
        """Of its unit cube."""
        return sum(axis.dimensions for axis in self.axes)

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

"""Choosing what to run next, by varying the best strategies so far. Sweeps and `optimize` share it.

Each child picks a random trade-off between the objectives, and descends from a strategy that is
among the best at it. Some children look only within one band of start days, so that a second
kind of strategy, such as a late one, gets refined before the first has crowded it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.models.values import Values
from simulation.search.fronts import front_indices
from simulation.search.space import Space
from simulation.support.arrays import Floats, Ints

_BANDS = 8
_RUNNERS_UP = 6  # kept in each band beside its front
_IN_ONE_BAND = 0.25  # the share of children
_BORROWED = 0.06  # the chance for each axis of a child
_AT_RANDOM = 0.1
_SETTLING = 8  # generations, after which these three chances have halved
_FOLLOWING_OTHERS = 0.4  # the share that move by the difference between two good strategies
_TRIES = 6  # at a child that is new, after which the search has settled and draws at random


@dataclass(frozen=True)
class Standing:
    """How strategies fare in one contest. Lower is better, and NaN cannot be judged."""

    points: Floats  # (strategy, objective)
    miss: Floats  # by how much each breaks the limits; any that keeps them beats any that does not


class Evolution:
    """Call `propose` and `select` in turn. The same seed and standings give the same proposals.

    The first two axes of its space are the start and the duration.
    """

    def __init__(self, space: Space, seed: int) -> None:
        self._space = space
        self._rng = np.random.default_rng(seed)
        self._seen: set[bytes] = set()
        self._living = np.empty((0, space.dimensions))  # points of the unit cube
        self._contests: list[_Contest] = []
        self._generation = 0

    def propose(self, count: int) -> Values:
        """Strategies never proposed before. The space must have that many left."""
        fresh: list[Floats] = []
        tries = 0
        while len(fresh) < count:
            if self._contests and tries < _TRIES:
                points = self._children(count - len(fresh))
            else:
                points = self._space.sample(self._rng, count)
            tries += 1
            strategies = np.column_stack(list(self._space.at(points).values()))
            for point, strategy in zip(points, strategies, strict=True):
                if len(fresh) < count and strategy.tobytes() not in self._seen:
                    self._seen.add(strategy.tobytes())
                    fresh.append(point)
        self._living = np.vstack([self._living, fresh])
        return self._space.at(np.array(fresh))

    def select(self, standings: Sequence[Standing]) -> Ints:
        """Which go on, of those that went on last time followed by those proposed since."""
        bands = np.minimum(self._living[:, 0] * _BANDS, _BANDS - 1).astype(int)
        kept = np.unique(np.concatenate([_survivors(one, bands) for one in standings]))
        self._living = self._living[kept]
        self._generation += 1
        self._contests = [
            _Contest(Standing(one.points[kept], one.miss[kept]), bands[kept]) for one in standings
        ]
        return kept

    def _children(self, count: int) -> Floats:
        rng = self._rng
        roaming = max(0.5 ** (self._generation // _SETTLING), 0.35)
        families = [
            self._contests[number].family(rng, roaming * _IN_ONE_BAND)
            for number in rng.integers(len(self._contests), size=count)
        ]
        parent, one, other = self._living[np.array(families).T]
        following = rng.random((count, 1)) < _FOLLOWING_OTHERS
        followed = parent + rng.uniform(0.3, 1, (count, 1)) * (one - other)
        children = np.where(following, followed, parent + self._space.steps(rng, count))
        # Whole axes come from elsewhere too: what suits one start often suits another.
        stranger = self._living[rng.integers(len(self._living), size=count)]
        children = np.where(
            self._space.some_axes(rng, count, roaming * _BORROWED), stranger, children
        )
        afresh = self._space.some_axes(rng, count, roaming * _AT_RANDOM)
        children = np.where(afresh, self._space.sample(rng, count), children.clip(0, 1))
        # A longer campaign does much the same if it starts earlier. Without a move along that
        # ridge, a search stays with the first duration that worked.
        starts, durations = (np.ptp(axis.grid) for axis in self._space.axes[:2])
        days_longer = (children[:, 1] - parent[:, 1]) * durations
        share = np.where(following[:, 0], 0, rng.uniform(0.2, 1, count))
        children[:, 0] -= share * days_longer / max(starts, 1)
        return children.clip(0, 1)


def _misses(standing: Standing) -> Floats:
    return np.where(np.isnan(standing.points).any(axis=1), np.inf, standing.miss)


def _survivors(standing: Standing, bands: Ints) -> Ints:
    """In each band: the front of those within the limits, and a few that come next."""
    miss = _misses(standing)
    kept = []
    for band in np.unique(bands):
        members = np.flatnonzero(bands == band)
        within = members[miss[members] == 0]
        front = within[front_indices(standing.points[within])]
        # Of exact ties one is enough, or a plateau would fill the population.
        kept.append(front[np.unique(standing.points[front], axis=0, return_index=True)[1]])
        order = np.lexsort((standing.points[members].sum(axis=1), miss[members]))
        kept.append(members[order[:_RUNNERS_UP]])
    return np.concatenate(kept)


class _Contest:
    """The living strategies under one standing, ready to be drawn as parents."""

    def __init__(self, standing: Standing, bands: Ints) -> None:
        self._miss = _misses(standing)
        self._bands = bands
        points = np.nan_to_num(standing.points, nan=0, posinf=1e9)
        leaders = points[self._miss == self._miss.min()]
        front = leaders[front_indices(leaders)]
        self._behind = (points - front.min(axis=0)) / np.maximum(np.ptp(front, axis=0), 1e-6)

    def family(self, rng: np.random.Generator, in_one_band: float) -> Ints:
        """A parent that is among the best at a random trade-off, and two more that are near."""
        weights = rng.dirichlet(np.full(self._behind.shape[1], 0.8))
        distance = (self._behind * weights).max(axis=1) + 1e-3 * self._behind.sum(axis=1)
        order = np.lexsort((distance, self._miss))
        if rng.random() < in_one_band:
            order = order[self._bands[order] == rng.choice(np.unique(self._bands))]
        ranks = rng.geometric((0.6, 0.3, 0.12)) - 1
        family: Ints = order[ranks % len(order)]
        return family

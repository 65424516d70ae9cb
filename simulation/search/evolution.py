"""A multi-objective evolutionary algorithm, which adaptive sweeps and `optimize` share.

Each child draws random weights for the objectives, and descends from a strategy that is among the
best by the weighted Chebyshev distance to the ideal point. Some children take their parents from
one band of start days (a niche). A second kind of strategy, such as a late one, is then refined
before the first has crowded it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.models.values import Values
from simulation.search.fronts import front_indices
from simulation.search.space import Space
from simulation.support.arrays import Floats, Ints

_BANDS = 8  # niches of start days
_RUNNERS_UP = 6  # strategies kept in each band beside its Pareto front
_IN_ONE_BAND = 0.25  # the share of children whose parents all come from one band
_CROSSOVER = 0.06  # the probability that a child takes an axis from another strategy
_RESET = 0.1  # the probability that a child draws an axis at random
_HALF_LIFE = 8  # generations, after which the three probabilities above have halved
_DIFFERENTIAL = 0.4  # the share of children that move by the difference of two good strategies
_TRIES = 6  # attempts at a new child, after which the search has converged and draws at random


@dataclass(frozen=True)
class Fitness:
    """How well some strategies do. Lower is better, and NaN cannot be judged.

    A strategy with no constraint violation beats every strategy that has one.
    """

    points: Floats  # (strategy, objective)
    violation: Floats  # (strategy): by how much it breaks the limits


class Evolution:
    """The state of one search. Call `propose` and `select` in turn.

    The same seed and fitnesses give the same proposals. The first two axes of the space are the
    start and the duration.
    """

    def __init__(self, space: Space, seed: int) -> None:
        self._space = space
        self._rng = np.random.default_rng(seed)
        self._seen: set[bytes] = set()
        self._population = np.empty((0, space.dimensions))  # points of the unit cube
        self._pools: list[_MatingPool] = []
        self._generation = 0

    def propose(self, count: int) -> Values:
        """A generation of strategies not proposed before. The space must have that many left."""
        fresh: list[Floats] = []
        tries = 0
        while len(fresh) < count:
            if self._pools and tries < _TRIES:
                points = self._children(count - len(fresh))
            else:
                points = self._space.sample(self._rng, count)
            tries += 1
            strategies = np.column_stack(list(self._space.at(points).values()))
            for point, strategy in zip(points, strategies, strict=True):
                if len(fresh) < count and strategy.tobytes() not in self._seen:
                    self._seen.add(strategy.tobytes())
                    fresh.append(point)
        self._population = np.vstack([self._population, fresh])
        return self._space.at(np.array(fresh))

    def select(self, fitnesses: Sequence[Fitness]) -> Ints:
        """Choose the survivors, and return their positions in the population.

        The population is the previous survivors, followed by the strategies proposed since. One
        that survives under any of the `fitnesses` is kept.
        """
        bands = np.minimum(self._population[:, 0] * _BANDS, _BANDS - 1).astype(int)
        kept = np.unique(np.concatenate([_survivors(one, bands) for one in fitnesses]))
        self._population = self._population[kept]
        self._generation += 1
        self._pools = [
            _MatingPool(Fitness(one.points[kept], one.violation[kept]), bands[kept])
            for one in fitnesses
        ]
        return kept

    def _children(self, count: int) -> Floats:
        rng = self._rng
        exploration = max(0.5 ** (self._generation // _HALF_LIFE), 0.35)
        triples = [
            self._pools[number].parents(rng, exploration * _IN_ONE_BAND)
            for number in rng.integers(len(self._pools), size=count)
        ]
        parent, one, other = self._population[np.array(triples).T]
        differential = rng.random((count, 1)) < _DIFFERENTIAL
        shifted = parent + rng.uniform(0.3, 1, (count, 1)) * (one - other)
        children = np.where(differential, shifted, parent + self._space.steps(rng, count))
        # Whole axes come from elsewhere too: what suits one start often suits another.
        donor = self._population[rng.integers(len(self._population), size=count)]
        children = np.where(
            self._space.some_axes(rng, count, exploration * _CROSSOVER), donor, children
        )
        reset = self._space.some_axes(rng, count, exploration * _RESET)
        children = np.where(reset, self._space.sample(rng, count), children.clip(0, 1))
        # A longer campaign does much the same if it starts earlier. Without a move along that
        # ridge, a search stays with the first duration that worked.
        starts, durations = (np.ptp(axis.grid) for axis in self._space.axes[:2])
        days_longer = (children[:, 1] - parent[:, 1]) * durations
        share = np.where(differential[:, 0], 0, rng.uniform(0.2, 1, count))
        children[:, 0] -= share * days_longer / max(starts, 1)
        return children.clip(0, 1)


def _violations(fitness: Fitness) -> Floats:
    return np.where(np.isnan(fitness.points).any(axis=1), np.inf, fitness.violation)


def _survivors(fitness: Fitness, bands: Ints) -> Ints:
    """The strategies to keep: in each band, the feasible Pareto front and a few runners-up."""
    violation = _violations(fitness)
    kept = []
    for band in np.unique(bands):
        members = np.flatnonzero(bands == band)
        within = members[violation[members] == 0]
        front = within[front_indices(fitness.points[within])]
        # Of exact ties one is enough, or a plateau would fill the population.
        kept.append(front[np.unique(fitness.points[front], axis=0, return_index=True)[1]])
        order = np.lexsort((fitness.points[members].sum(axis=1), violation[members]))
        kept.append(members[order[:_RUNNERS_UP]])
    return np.concatenate(kept)


class _MatingPool:
    """The population under one fitness, from which parents are drawn."""

    def __init__(self, fitness: Fitness, bands: Ints) -> None:
        self._violation = _violations(fitness)
        self._bands = bands
        points = np.nan_to_num(fitness.points, nan=0, posinf=1e9)
        leaders = points[self._violation == self._violation.min()]
        front = leaders[front_indices(leaders)]
        self._scaled = (points - front.min(axis=0)) / np.maximum(np.ptp(front, axis=0), 1e-6)

    def parents(self, rng: np.random.Generator, in_one_band: float) -> Ints:
        """Three strategies that rank high under random weights. The first is the main parent."""
        weights = rng.dirichlet(np.full(self._scaled.shape[1], 0.8))
        distance = (self._scaled * weights).max(axis=1) + 1e-3 * self._scaled.sum(axis=1)
        order = np.lexsort((distance, self._violation))
        if rng.random() < in_one_band:
            order = order[self._bands[order] == rng.choice(np.unique(self._bands))]
        ranks = rng.geometric((0.6, 0.3, 0.12)) - 1
        parents: Ints = order[ranks % len(order)]
        return parents

"""From who is infectious to each resident's probability of infection: the two mobility products."""

import copy

import numpy as np

from simulation.models.metapop.region import Region
from simulation.scenario import MetapopScenario
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats, aligned, ratio


class Mixing:
    """Travel and contacts under one measure, or under none.

    Its methods take and fill arrays of (protection level, age, patch, member).
    """

    def __init__(self, scenario: MetapopScenario, region: Region, measure: Measure | None) -> None:
        settings = scenario.contacts
        travel, contacts = habits(scenario, measure)
        residents = region.residents
        trips = region.trips
        self.travel = travel
        self.trips = trips
        present = (1 - travel[:, None]) * residents + travel[:, None] * (residents @ trips)
        crowding = 2 - np.exp(-settings.density_scale * present.sum(axis=0) / region.area)
        scale = contacts * ratio(residents.sum(axis=1), present @ crowding)
        self.contacts = scale[:, None] * crowding  # c (age, patch)
        self._tiled = self.contacts[..., None]
        self.per_head = ratio(np.ones(1), present)[..., None]
        self.ages = np.array([list(row.values()) for row in settings.matrix.values()])
        # The roots of the factors as (age, member), where those differ by member. Else it is empty.
        self.roots = np.empty((len(self.ages), 0))
        self._dense = isinstance(trips, np.ndarray)
        if self._dense:
            moves = travel[:, None, None] * trips
            moves += (1 - travel[:, None, None]) * np.eye(len(trips))
            # The division by those present, and the sign of expm1, ride along for free.
            self._gather = np.ascontiguousarray(moves.transpose(0, 2, 1) * self.per_head)
            self._bring_home = -moves

    @property
    def dense_moves(self) -> tuple[Floats, Floats]:
        """The matrices of `gather` and `bring_home`, as (age, patch, patch), for dense trips."""
        return self._gather, self._bring_home

    def changed(self, factors: Floats | None) -> "Mixing":
        """The same, with the contacts between two ages scaled by the root of both their factors.

        `factors` are (age or 1, member or 1).
        """
        if factors is None:
            return self
        other = copy.copy(self)
        if factors.shape[1] == 1:
            other.ages = self.ages * np.sqrt(factors * factors.T)
        else:
            other.roots = aligned((len(self.ages), factors.shape[1]), np.sqrt(factors))
        return other

    def gather(self, pressure: Floats, out: Floats) -> Floats:
        """X per head of those present in each patch."""
        if self._dense:
            np.matmul(self._gather, pressure, out=out)
        else:
            self._travel_sparse(self.trips.T, pressure, out)
            out *= self.per_head
        if self.roots.size:
            out *= self.roots[:, None]
        return out

    def meet(self, gathered: Floats, out: Floats) -> Floats:
        """ln(1 - P): the log probability of escaping infection in each patch."""
        flat = (*gathered.shape[:2], -1)
        np.matmul(self.ages, gathered.reshape(flat), out=out.reshape(flat))
        if self.roots.size:
            out *= self.roots[:, None]
        if self._tiled.shape != out.shape[1:]:  # numpy multiplies like shapes much faster
            self._tiled = aligned(out.shape[1:], self.contacts[..., None])
        out *= self._tiled
        return out

    def bring_home(self, minus_probability: Floats, out: Floats) -> Floats:
        """Average -P over where the residents of each patch spend the day, and negate it."""
        if self._dense:
            np.matmul(self._bring_home, minus_probability, out=out)
        else:
            self._travel_sparse(self.trips, minus_probability, out)
            np.negative(out, out=out)
        return out

    def _travel_sparse(self, trips: Floats, values: Floats, out: Floats) -> None:
        np.multiply(values, 1 - self.travel[:, None, None], out=out)
        for age in np.flatnonzero(self.travel):
            for level, block in enumerate(values[:, age]):
                out[level, age] += self.travel[age] * (trips @ block)


def habits(scenario: MetapopScenario, measure: Measure | None) -> tuple[Floats, Floats]:
    """The share that travels, p, and the contacts a day, k, by age."""
    settings = scenario.contacts
    travel, contacts, home, work = (
        np.array(scenario.by_age(value))
        for value in (settings.travel_share, settings.per_day, settings.at_home, settings.at_work)
    )
    if measure is None or measure.reduction == 0:
        return travel, contacts
    confined = measure.reduction
    contacts = confined * home + (1 - confined) * (1 - measure.distancing) * (home + work)
    contacts[-1] = home[-1]
    return (1 - confined) * travel, contacts

"""The day step in numpy. `kernel` has the same step, compiled."""

import numpy as np

from simulation.models.metapop import progression
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.rates import Rates
from simulation.support.arrays import Floats, aligned


class NumpyStep:
    """Moves the people of every patch on by a day, doses aside."""

    def __init__(self, rates: Rates, susceptible: Floats, rows: Floats) -> None:
        self.susceptible = susceptible  # (status, age, patch, member)
        self.feedback = progression.feedback(rates, rows)
        self._level = rates.level
        self._waning = _compact(rates.waning)
        self._immunity_loss = _compact(rates.immunity_loss)
        self._new = aligned(susceptible.shape)
        self._moved = aligned(susceptible[0].shape)
        self._risk = aligned(self.feedback.readings.shape)
        self._scratch = aligned(self._risk.shape)
        # Taken once, as a single run would spend as long on these views as on its sums.
        self._by_status = tuple(susceptible)
        self._new_by_status = tuple(self._new)
        self._patches = np.ones((1, susceptible.shape[2]))

    def risk(self, mixing: Mixing, factor: Floats | None) -> Floats:
        """Today's Π, as (protection level, age, patch, member). `factor` scales all contacts."""
        gathered = mixing.gather(self.feedback.readings, self._risk)
        if factor is not None:
            gathered *= factor
        return mixing.bring_home(self._minus_chance(mixing, gathered), self._risk)

    def _minus_chance(self, mixing: Mixing, gathered: Floats) -> Floats:
        exponent = mixing.meet(gathered, self._scratch)
        np.expm1(exponent, out=exponent)
        return exponent

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        """Apply Π, and return infections as (status, age, 1, member).

        On the day of a measure, waning also counts the protected who are `shielded`.
        """
        _, protected, waned = by_status = self._by_status
        new = self._new
        moved = self._moved
        for level, people, caught in zip(self._level, by_status, self._new_by_status, strict=True):
            np.multiply(risk[level], people, out=caught)
        pool = protected if shielded is None else protected + shielded
        np.multiply(pool, self._waning, out=moved)
        self.susceptible -= new
        np.minimum(moved, protected, out=moved)
        protected -= moved
        waned += moved
        np.multiply(self.feedback.state[progression.RECOVERED], self._immunity_loss, out=moved)
        waned += moved
        self.feedback.advance(new)
        return self._patches @ new

    @property
    def new(self) -> Floats:
        """The last day's infections by patch."""
        return self._new


def _compact(rate: Floats) -> Floats:
    """A rate that all ages share, shaped so that numpy takes its fastest path."""
    return np.squeeze(rate[:1])

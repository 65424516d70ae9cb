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
        susceptible = self.susceptible
        new = self._new
        moved = self._moved
        for status, level in enumerate(self._level):
            np.multiply(risk[level], susceptible[status], out=new[status])
        pool = susceptible[1] if shielded is None else susceptible[1] + shielded
        np.multiply(pool, self._waning, out=moved)
        susceptible -= new
        np.minimum(moved, susceptible[1], out=moved)
        susceptible[1] -= moved
        susceptible[2] += moved
        np.multiply(self.feedback.state[progression.RECOVERED], self._immunity_loss, out=moved)
        susceptible[2] += moved
        self.feedback.advance(new)
        return self._patches @ new

    @property
    def new(self) -> Floats:
        """The last day's infections by patch."""
        return self._new


def _compact(rate: Floats) -> Floats:
    """A rate that all ages share, shaped so that numpy takes its fastest path."""
    return np.squeeze(rate[:1])

"""The day step in numpy. `compiled_step` has the same step, compiled."""

from abc import ABC, abstractmethod

import numpy as np

from simulation.models.metapop.chain import Chain
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.layout import Layout
from simulation.models.metapop.rates import Rates
from simulation.support.arrays import Floats, aligned


class Step(ABC):
    """Moves the people of every patch on by a day, along all flows of a layout.

    Its arrays have the axes (row or protection level, age, patch, member).
    """

    susceptible: Floats
    course: Floats  # the rows of those who are or were infected
    pressure: Floats  # X: the log probability of escaping a contact with each infectious person

    def __init__(self, layout: Layout, rates: Rates, people: Floats) -> None:
        """Start from `people`, who are in the layout's rows."""
        self._risk = aligned((len(rates.log_escape), *people.shape[1:]))
        self._scratch = aligned(self._risk.shape)

    def risk(self, mixing: Mixing, factor: Floats | None) -> Floats:
        """Today's Π for each protection level. `factor` scales all contacts."""
        gathered = mixing.gather(self.pressure, self._risk)
        if factor is not None:
            gathered *= factor
        return mixing.bring_home(self._minus_probability(mixing, gathered), self._risk)

    def _minus_probability(self, mixing: Mixing, gathered: Floats) -> Floats:
        exponent = mixing.meet(gathered, self._scratch)
        np.expm1(exponent, out=exponent)
        return exponent

    def reread(self) -> None:  # noqa: B027 (only the numpy step keeps anything of theirs)
        """Take note that the rows of the immune have been changed from outside."""

    @abstractmethod
    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        """Take the step under `risk`, and return its infections as (row of S, age, 1, member).

        Waning takes no more people than infection leaves. On the day of a confinement measure its
        rate also applies to those who are `shielded`.
        """


class NumpyStep(Step):
    """Updates the rows of S one by one, and all others in one matrix product."""

    def __init__(self, layout: Layout, rates: Rates, people: Floats) -> None:
        super().__init__(layout, rates, people)
        first = len(layout.susceptible)
        index = layout.susceptible.index
        returns = [move for move in layout.progression if move.target in layout.susceptible]
        self._returning_to = sorted({index(move.target) for move in returns})
        self._levels = len(rates.log_escape)
        # The chain's readings are the infection pressure, and then those who will return to S.
        shape = (*rates.by_age(0.0).shape, self._levels + len(self._returning_to))
        readout = np.zeros((*shape, len(layout.course)))
        readout[:, :, : self._levels] = layout.log_escape(rates).transpose(2, 0, 1)
        for move in returns:
            reading = self._levels + self._returning_to.index(index(move.target))
            moving = rates.by_age(move.rate) * layout.share(move, rates)
            readout[..., reading, layout.course.index(move.source)] += moving
        self._chain = Chain(layout, rates, readout, people[first:])
        self.susceptible = aligned(people[:first].shape, people[:first])
        self._level = layout.levels(rates)
        self._waning = [
            (index(move.source), index(move.target), _compact(rates.by_age(move.rate)))
            for move in layout.waning
        ]
        self._new = aligned(self.susceptible.shape)
        self._rows = tuple(self.susceptible)
        self._waned = tuple(aligned((len(self._waning), *people.shape[1:])))
        self._patches = np.ones((1, people.shape[2]))
        self.course = self._chain.state
        self.pressure = self._chain.readings[: self._levels]

    def reread(self) -> None:
        self._chain.reread()

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        rows = self._rows
        new = self._new
        for row, level in enumerate(self._level):
            np.multiply(risk[level], rows[row], out=new[row])
        for (row, _, rate), waned in zip(self._waning, self._waned, strict=True):
            np.multiply(rows[row] if shielded is None else rows[row] + shielded[row], rate, waned)
        self.susceptible -= new
        for (row, _, _), waned in zip(self._waning, self._waned, strict=True):
            np.minimum(waned, rows[row], out=waned)
            np.subtract(rows[row], waned, out=rows[row])
        for (_, row, _), waned in zip(self._waning, self._waned, strict=True):
            np.add(rows[row], waned, out=rows[row])
        for reading, row in enumerate(self._returning_to, self._levels):
            np.add(rows[row], self._chain.readings[reading], out=rows[row])
        self._chain.advance(new)
        self.course = self._chain.state
        self.pressure = self._chain.readings[: self._levels]
        return self._patches @ new


def _compact(rate: Floats) -> Floats:
    """A rate by (age, member), shaped for rows so that numpy takes its fastest path."""
    return np.squeeze(rate[:1]) if (rate == rate[:1]).all() else rate[:, None]

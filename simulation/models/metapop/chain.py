"""The course of an infection as a matrix product, for the numpy step and for a batch's ledger.

After infection the model is linear and the same in every patch, so one matrix for each age moves
all rows of a layout's `course` on by a day.
"""

import functools
from collections.abc import Callable

import numpy as np

from simulation.models.metapop.flows import Structure
from simulation.models.metapop.layout import Layout, every_row
from simulation.models.metapop.rates import Rates
from simulation.support.arrays import Floats, aligned


class Chain:
    """Rows of people who move by a daily matrix, with weighted sums of them as `readings`.

    `state` and `readings` are (row, age, patch, member). One product gives both for the next day.
    """

    def __init__(self, layout: Layout, rates: Rates, readout: Floats, state: Floats) -> None:
        """`readout` has the weights of the readings, as (age, member or 1, reading, row)."""
        moves = _daily_matrix(layout, rates)
        self._matrix = np.concatenate([moves, readout @ moves], axis=2)
        self._entries = [layout.course.index(move.target) for move in layout.infections]
        self._reads_entries = readout[..., self._entries].any()
        rows = len(state)
        self._now, self._next = (
            aligned((rows + readout.shape[2], *state.shape[1:])) for _ in range(2)
        )
        # Views for today and for tomorrow are taken once: they cost a single run as much as sums.
        self._views = [
            (
                one[:rows],
                one[rows:],
                _product(self._matrix, one[:rows], to),
                _product(readout, one[:rows], one[rows:]),
            )
            for one, to in ((self._now, self._next), (self._next, self._now))
        ]
        self.state, self.readings, self._multiply, read = self._views[0]
        self.state[:] = state
        read()

    def advance(self, new: Floats) -> None:
        """Move on a day, and take in its `new` infections, which are by row of S."""
        self._step()
        self._now, self._next = self._next, self._now
        self._views.reverse()
        self.state, self.readings, self._multiply, read = self._views[0]
        for row, infected in zip(self._entries, new, strict=True):
            entered = self.state[row]
            entered += infected
        if self._reads_entries:
            read()

    def reread(self) -> None:
        """Bring the readings up to date, after `state` has been changed from outside."""
        self._views[0][-1]()

    def _step(self) -> None:
        self._multiply()


class Ledger(Chain):
    """Every compartment and status of a batch, summed over patches. It gives the readings."""

    def __init__(self, structure: Structure, rates: Rates, state: Floats) -> None:
        layout = every_row(structure)
        super().__init__(layout, rates, layout.readout(rates), state)
        self._names = structure.readings

    def reading(self, name: str) -> Floats:
        """One of today's readings, by member."""
        return np.asarray(self.readings[self._names.index(name), :, 0].sum(axis=0))

    def add_day(self, new: Floats, readings: Floats) -> None:
        """Move on a day with `new` infections, and fill `readings`, which is (reading, member)."""
        self.advance(new)
        self.read(readings)

    def read(self, readings: Floats) -> None:
        """Fill `readings`, which is (reading, member), with today's sums over ages."""
        np.add.reduce(self.readings[:, :, 0], axis=1, out=readings)


def _daily_matrix(layout: Layout, rates: Rates) -> Floats:
    """Tomorrow's rows from today's, without new infections, as (age, member or 1, to, from)."""
    index = {row: number for number, row in enumerate(layout.course)}
    matrix = np.zeros((*rates.by_age(0.0).shape, len(index), len(index)))
    for row, number in index.items():
        matrix[..., number, number] = 1 - rates.by_age(layout.rate(row))
    for move in layout.progression:
        if move.target in index:
            moving = rates.by_age(move.rate) * layout.share(move, rates)
            matrix[..., index[move.target], index[move.source]] += moving
    return matrix


def _product(matrix: Floats, state: Floats, out: Floats) -> Callable[[], object]:
    """A call that fills `out` with the matrix times whatever `state` then holds."""
    ages = len(matrix)
    if matrix.shape[1] == 1:
        by_age = (one.reshape(len(one), ages, -1).transpose(1, 0, 2) for one in (state, out))
        return functools.partial(np.matmul, matrix[:, 0], *by_age)

    def by_member() -> None:
        source = np.ascontiguousarray(state.transpose(1, 3, 0, 2))
        out[:] = (matrix @ source).transpose(2, 0, 3, 1)

    return by_member


def series_of(structure: Structure, readings: Floats) -> dict[str, Floats]:
    """Readings by (day, reading, ...) as named series. Incidence counts on the next day."""
    series = dict(zip(structure.readings, np.moveaxis(readings, 1, 0), strict=True))
    nothing = np.zeros_like(readings[:1, 0])
    for name in structure.incidence:
        series[name] = np.concatenate([nothing, series[name][:-1]])
    series["new_deaths"] = np.concatenate([nothing, np.diff(series["deaths"], axis=0)])
    return series

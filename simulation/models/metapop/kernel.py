"""The day step compiled with numba: the `fast` extra. Tests hold it to `step` at 1e-10."""

import functools
import math
from typing import Any

import numpy as np

from simulation.models.metapop import progression
from simulation.models.metapop.compiling import compiled
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.progression import WAITING, A, E, I
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.step import NumpyStep
from simulation.support.arrays import Floats, Ints, aligned

_LATENCY, _ONSET, _REMOVAL, _ADMISSION, _DISCHARGE, _IMMUNITY_LOSS, _WANING = range(7)
_SERIES = tuple(1 / math.factorial(n) for n in range(12, 0, -1))
_SERIES_REACH = 0.25  # within which the first term left out is below rounding


@functools.partial(compiled, fastmath={"contract"})
def _meet(gathered: Floats, mixing: Floats, contacts: Floats, x: Floats, out: Floats) -> None:
    """-P. The library's expm1 does not run in vectors, so small exponents take its series."""
    levels, ages, patches, members = gathered.shape
    for u in range(levels):
        for g in range(ages):
            for m in range(patches):
                for b in range(members):
                    x[b] = contacts[g, m] * mixing[g, 0] * gathered[u, 0, m, b]
                for h in range(1, ages):
                    for b in range(members):
                        x[b] += contacts[g, m] * mixing[g, h] * gathered[u, h, m, b]
                large = 0
                for b in range(members):
                    series = 0.0
                    for coefficient in _SERIES:
                        series = (series + coefficient) * x[b]
                    out[u, g, m, b] = series
                    large += x[b] < -_SERIES_REACH
                for b in range(members if large else 0):
                    if x[b] < -_SERIES_REACH:
                        out[u, g, m, b] = math.expm1(x[b])


@compiled
def _advance(
    s: Floats,
    e: Floats,
    a: Floats,
    i: Floats,
    waiting: Floats,
    in_icu: Floats,
    recovered: Floats,
    pressure: Floats,
    infections: Floats,
    moved: Floats,
    risk: Floats,
    shielded: Floats | None,
    rates: Floats,
    fates: Floats,
    escape: Floats,
    level: Ints,
) -> None:
    """Each loop over members `b` is short and free of branches, so that it runs in vectors."""
    _, ages, patches, members = s.shape
    infections[:] = 0
    for g in range(ages):
        for m in range(patches):
            for b in range(members):
                admitted = rates[_ADMISSION, g, b] * waiting[g, m, b]
                discharged = rates[_DISCHARGE, g, b] * in_icu[g, m, b]
                returned = rates[_IMMUNITY_LOSS, g, b] * recovered[g, m, b]
                waiting[g, m, b] -= admitted
                in_icu[g, m, b] += admitted - discharged
                recovered[g, m, b] += discharged - returned
                pool = s[1, g, m, b] if shielded is None else s[1, g, m, b] + shielded[g, m, b]
                left = s[1, g, m, b] - risk[1, g, m, b] * s[1, g, m, b]
                waned = min(rates[_WANING, g, b] * pool, left)
                moved[1, b] = -waned
                moved[2, b] = waned + returned
            for v in range(3):
                u = level[v]
                for b in range(members):
                    new = risk[u, g, m, b] * s[v, g, m, b]
                    infectious = rates[_LATENCY, g, b] * e[v, g, m, b]
                    ill = rates[_ONSET, g, b] * a[v, g, m, b]
                    was_ill = i[v, g, m, b]
                    s[v, g, m, b] = s[v, g, m, b] - new + moved[v, b]
                    e[v, g, m, b] += new - infectious
                    a[v, g, m, b] += infectious - ill
                    i[v, g, m, b] += ill - rates[_REMOVAL, g, b] * was_ill
                    waiting[g, m, b] += fates[0, v, g, b] * was_ill
                    recovered[g, m, b] += fates[1, v, g, b] * was_ill
                    infections[v, g, 0, b] += new
            for u in range(len(pressure)):
                for b in range(members):
                    x = 0.0
                    for v in (0, 1, 2):
                        x += escape[u, 0, v, b] * a[v, g, m, b] + escape[u, 1, v, b] * i[v, g, m, b]
                    pressure[u, g, m, b] = x


class CompiledStep(NumpyStep):
    """Does the numpy step's work in place, in one pass over the state."""

    def __init__(self, rates: Rates, susceptible: Floats, rows: Floats) -> None:
        super().__init__(rates, susceptible, rows)

        def by_member(values: Any) -> Floats:
            return aligned((*np.shape(values)[:-1], rows.shape[-1]), values)

        state = self.feedback.state
        self._row = aligned(rows.shape[-1:])
        self._infections = aligned(susceptible[:, :, :1].shape)
        self._people = (susceptible, state[E:A], state[A:I], state[I:WAITING], *state[WAITING:])
        self._outputs = (self.feedback.readings, self._infections, aligned((3, rows.shape[-1])))
        daily = [rates.latency, rates.onset, rates.removal, rates.admission, rates.discharge]
        daily += [rates.immunity_loss, rates.waning]
        self._rates = (
            *map(by_member, (daily, progression.fates(rates), rates.escape)),
            np.array(rates.level),
        )

    def _minus_chance(self, mixing: Mixing, gathered: Floats) -> Floats:
        _meet(gathered, mixing.ages, mixing.contacts, self._row, self._scratch)
        return self._scratch

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        _advance(*self._people, *self._outputs, risk, shielded, *self._rates)
        return self._infections

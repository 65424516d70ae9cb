"""The day step compiled with numba: the `fast` extra. Tests hold it to `step` at 1e-10."""

import functools
import math

import numpy as np

from simulation.models.metapop import progression
from simulation.models.metapop.compiling import compiled, inlined
from simulation.models.metapop.contacts import Mixing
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
                for h in range(0, ages, 3):  # three ages a pass
                    j = min(h + 1, ages - 1)
                    k = min(h + 2, ages - 1)
                    first = contacts[g, m] * mixing[g, h]
                    second = contacts[g, m] * mixing[g, j] if h + 1 < ages else 0.0
                    third = contacts[g, m] * mixing[g, k] if h + 2 < ages else 0.0
                    for b in range(members):
                        met = first * gathered[u, h, m, b] + second * gathered[u, j, m, b]
                        x[b] = met + third * gathered[u, k, m, b] + (x[b] if h else 0.0)
                large = 0
                for b in range(members):
                    square = x[b] * x[b]
                    odd = even = 0.0
                    for term in range(0, len(_SERIES), 2):  # two short chains, side by side
                        even = even * square + _SERIES[term]
                        odd = odd * square + _SERIES[term + 1]
                    out[u, g, m, b] = odd * x[b] + even * square
                    large += x[b] < -_SERIES_REACH
                for b in range(members if large else 0):
                    if x[b] < -_SERIES_REACH:
                        out[u, g, m, b] = math.expm1(x[b])


@inlined
def _weighted(escape: Floats, level: int, b: int, spreading: tuple[float, ...]) -> float:
    """X: the log chance of escaping a contact with each of the spreading, summed."""
    x = escape[level, 0, b] * spreading[0] + escape[level, 1, b] * spreading[1]
    x += escape[level, 2, b] * spreading[2] + escape[level, 3, b] * spreading[3]
    x += escape[level, 4, b] * spreading[4] + escape[level, 5, b] * spreading[5]
    return float(x)


@functools.partial(compiled, fastmath={"contract"})
def _advance(
    s0: Floats,
    s1: Floats,
    s2: Floats,
    e0: Floats,
    e1: Floats,
    e2: Floats,
    a0: Floats,
    a1: Floats,
    a2: Floats,
    i0: Floats,
    i1: Floats,
    i2: Floats,
    waiting: Floats,
    in_icu: Floats,
    recovered: Floats,
    pressure0: Floats,
    pressure1: Floats,
    pressure2: Floats | None,
    new0: Floats,
    new1: Floats,
    new2: Floats,
    risk0: Floats,
    risk1: Floats,
    risk2: Floats | None,
    shielded: Floats | None,
    rates: Floats,
    fates: Floats,
    escape: Floats,
    by_member: bool | None,
) -> None:
    """One pass over the state, whose arrays are (age, patch, member), numbered by status.

    Each is an argument of its own so that the compiler knows that none overlap. The loop over
    members `b` then has no branch, and runs in vectors with a cell's whole state in registers.
    `by_member` is None where all members share their rates, which then leave that loop.
    """
    ages, patches, members = s0.shape
    for g in range(ages):
        for b in range(members):
            new0[g, b] = new1[g, b] = new2[g, b] = 0.0
        for m in range(patches):
            for b in range(members):
                at = (g, m, b)
                own = 0 if by_member is None else b
                caught0 = risk0[at] * s0[at]
                caught1 = risk1[at] * s1[at]
                caught2 = (risk0[at] if risk2 is None else risk2[at]) * s2[at]
                pool = s1[at] if shielded is None else s1[at] + shielded[at]
                waned = min(rates[_WANING, g, own] * pool, s1[at] - caught1)
                returned = rates[_IMMUNITY_LOSS, g, own] * recovered[at]
                s0[at] -= caught0
                s1[at] = s1[at] - caught1 - waned
                s2[at] += waned + returned - caught2
                new0[g, b] += caught0
                new1[g, b] += caught1
                new2[g, b] += caught2

                admitted = rates[_ADMISSION, g, own] * waiting[at]
                discharged = rates[_DISCHARGE, g, own] * in_icu[at]
                to_icu = fates[0, 0, g, own] * i0[at] + fates[0, 1, g, own] * i1[at]
                to_icu += fates[0, 2, g, own] * i2[at]
                at_home = fates[1, 0, g, own] * i0[at] + fates[1, 1, g, own] * i1[at]
                at_home += fates[1, 2, g, own] * i2[at]
                waiting[at] += to_icu - admitted
                in_icu[at] += admitted - discharged
                recovered[at] += at_home + discharged - returned

                latency = rates[_LATENCY, g, own]
                onset = rates[_ONSET, g, own]
                removal = rates[_REMOVAL, g, own]
                i0[at] += onset * a0[at] - removal * i0[at]
                i1[at] += onset * a1[at] - removal * i1[at]
                i2[at] += onset * a2[at] - removal * i2[at]
                a0[at] += latency * e0[at] - onset * a0[at]
                a1[at] += latency * e1[at] - onset * a1[at]
                a2[at] += latency * e2[at] - onset * a2[at]
                e0[at] += caught0 - latency * e0[at]
                e1[at] += caught1 - latency * e1[at]
                e2[at] += caught2 - latency * e2[at]

                spreading = (a0[at], a1[at], a2[at], i0[at], i1[at], i2[at])
                pressure0[at] = _weighted(escape, 0, own, spreading)
                pressure1[at] = _weighted(escape, 1, own, spreading)
                if pressure2 is not None:
                    pressure2[at] = _weighted(escape, 2, own, spreading)


@functools.partial(compiled, fastmath={"contract"})
def _advance_ledger(
    state: Floats, sources: Ints, targets: Ints, shares: Floats, new: Floats, out: Floats
) -> None:
    """The ledger's matrix product, entry by entry, since nine entries in ten are zero."""
    for row in range(len(out)):
        for n in range(out.shape[1]):
            out[row, n] = new[row, n] if row < 3 else 0.0
    for entry in range(len(sources)):
        source = sources[entry]
        target = targets[entry]
        for n in range(state.shape[1]):
            out[target, n] += shares[entry, n] * state[source, n]


class CompiledStep(NumpyStep):
    """Does the numpy step's work in place, in one pass over the state."""

    def __init__(self, rates: Rates, susceptible: Floats, rows: Floats) -> None:
        super().__init__(rates, susceptible, rows)
        self._row = aligned(rows.shape[-1:])
        self._infections = aligned(susceptible[:, :, :1].shape)
        two_levels = len(self._risk) == 2
        self._arrays = (
            *susceptible,
            *self.feedback.state,
            *self.feedback.readings,
            *([None] if two_levels else []),
            *self._infections[:, :, 0],
            *self._risk,
            *([None] if two_levels else []),
        )
        daily = [rates.latency, rates.onset, rates.removal, rates.admission, rates.discharge]
        daily += [rates.immunity_loss, rates.waning]
        escape = rates.escape.reshape(len(rates.escape), 6, -1)
        tables = [aligned(np.shape(one), one) for one in (daily, progression.fates(rates), escape)]
        self._rates = (*tables, True if rates.latency.shape[1] > 1 else None)

    def _minus_chance(self, mixing: Mixing, gathered: Floats) -> Floats:
        _meet(gathered, mixing.ages, mixing.contacts, self._row, self._scratch)
        return self._scratch

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        _advance(*self._arrays, shielded, *self._rates)
        return self._infections


class CompiledLedger(progression.Chain):
    """A ledger that is summed over patches, and skips its matrix's zeros."""

    def __init__(self, moves: Floats, readout: Floats, state: Floats) -> None:
        super().__init__(moves, readout, state)
        self._targets, self._sources = np.nonzero(self._matrix.any(axis=(0, 1)))
        shares = self._matrix[:, :, self._targets, self._sources].transpose(2, 0, 1)
        by_cell = aligned((len(shares), state.shape[1], state.shape[3]), shares)
        self._shares = by_cell.reshape(len(shares), -1)

    def advance(self, new: Floats) -> None:
        rows = len(self._now)
        _advance_ledger(
            self._now.reshape(rows, -1),
            self._sources,
            self._targets,
            self._shares,
            new.reshape(3, -1),
            self._next.reshape(rows, -1),
        )
        self._now, self._next = self._next, self._now

"""The day step, compiled with numba: the `fast` extra. Tests hold it to `step` at 1e-10."""

import functools
import math

import numpy as np

from simulation.models.metapop.chain import Ledger
from simulation.models.metapop.compiling import Compiled, defined_by
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.flows import Structure
from simulation.models.metapop.layout import Layout
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.step import Step
from simulation.models.metapop.step_source import step_parameters, step_source
from simulation.support.arrays import Floats, Ints, aligned

_SERIES = tuple(1 / math.factorial(n) for n in range(12, 0, -1))
SERIES_REACH = 0.25  # within which the first term that the series leaves out is below rounding


@Compiled
def small_expm1(x: float) -> float:
    """exp(x) - 1 by its Taylor series, since the library's function does not run in vectors."""
    square = x * x
    odd = even = 0.0
    for term in range(0, len(_SERIES), 2):  # two short chains, which run side by side
        even = even * square + _SERIES[term]
        odd = odd * square + _SERIES[term + 1]
    return odd * x + even * square


@Compiled
def meet(
    gathered: Floats, mixing: Floats, roots: Floats, contacts: Floats, x: Floats, out: Floats
) -> None:
    """Fill `out` with -P: `Mixing.meet` and then expm1, in one pass. `x` is scratch space."""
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
                for b in range(roots.shape[1]):
                    x[b] *= roots[g, b]
                large = 0
                for b in range(members):
                    out[u, g, m, b] = small_expm1(x[b])
                    large += x[b] < -SERIES_REACH
                for b in range(members if large else 0):
                    if x[b] < -SERIES_REACH:
                        out[u, g, m, b] = math.expm1(x[b])


@Compiled
def _sparse_product(
    state: Floats, sources: Ints, targets: Ints, entries: Floats, out: Floats
) -> None:
    """A matrix product entry by entry, which is quicker since nine entries in ten are zero."""
    for row in range(len(out)):
        for n in range(out.shape[1]):
            out[row, n] = 0.0
    for entry in range(len(sources)):
        source = sources[entry]
        target = targets[entry]
        for n in range(state.shape[1]):
            out[target, n] += entries[entry, n] * state[source, n]


@functools.lru_cache(maxsize=16)
def compiled_step(source: str) -> Compiled:
    """The `step` that `step_source` wrote, in machine code."""
    return Compiled(defined_by(source, "step"))


class CompiledStep(Step):
    """Does the numpy step's work in place, in one pass over the state."""

    def __init__(self, layout: Layout, rates: Rates, people: Floats) -> None:
        super().__init__(layout, rates, people)
        first = len(layout.susceptible)
        people = aligned(people.shape, people)
        self.susceptible, self.course = people[:first], people[first:]
        pressure = np.einsum("urb,rgmb->ugmb", layout.log_escape(rates), self.course)
        self.pressure = aligned(pressure.shape, pressure)
        self.source = step_source(layout, rates.level)
        self.parameters = step_parameters(layout, rates)
        self._step = compiled_step(self.source)
        self._row = aligned(people.shape[-1:])
        self._infections = aligned(self.susceptible[:, :, :1].shape)
        self._before = (tuple(people), tuple(self._risk))
        self._after = (
            self.parameters,
            True if rates.members > 1 else None,
            tuple(self._infections[:, :, 0]),
            tuple(self.pressure),
        )

    def _minus_probability(self, mixing: Mixing, gathered: Floats) -> Floats:
        meet(gathered, mixing.ages, mixing.roots, mixing.contacts, self._row, self._scratch)
        return self._scratch

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        self._step(*self._before, shielded, *self._after)
        return self._infections


class CompiledLedger(Ledger):
    """A ledger that skips the zeros of its matrix."""

    def __init__(self, structure: Structure, rates: Rates, state: Floats) -> None:
        super().__init__(structure, rates, state)
        self._targets, self._sources = np.nonzero(self._matrix.any(axis=(0, 1)))
        entries = self._matrix[:, :, self._targets, self._sources].transpose(2, 0, 1)
        by_cell = aligned((len(entries), state.shape[1], state.shape[3]), entries)
        self._nonzero = by_cell.reshape(len(entries), -1)

    def _step(self) -> None:
        now, after = (rows.reshape(len(rows), -1) for rows in (self._now, self._next))
        _sparse_product(now, self._sources, self._targets, self._nonzero, after)

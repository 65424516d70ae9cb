"""The day step compiled with numba: the `fast` extra. Tests hold it to `step` at 1e-10."""

from typing import Any

import numba
import numpy as np
from numba.core.compiler import Compiler

from simulation.arrays import Floats
from simulation.metapop import course
from simulation.metapop.course import WAITING, A, E, I
from simulation.metapop.rates import Rates
from simulation.metapop.step import NumpyStep


class _Disjoint(Compiler):  # type: ignore[misc]
    """Promises that no two arguments overlap, without which the inner loop is not vectorised."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def _advance(
    s: Floats,
    e: Floats,
    a: Floats,
    i: Floats,
    late: Floats,
    pressure: Floats,
    infections: Floats,
    risk: Floats,
    shielded: Floats | None,
    rates: Floats,
    fates: Floats,
    escape: Floats,
    level: tuple[int, ...],
) -> None:
    _, ages, patches, members = s.shape
    infections[:] = 0
    for g in range(ages):
        for m in range(patches):
            for b in range(members):
                eta, alpha, mu = rates[0, g, b], rates[1, g, b], rates[2, g, b]
                admitted, discharged = (
                    rates[3, g, b] * late[0, g, m, b],
                    rates[4, g, b] * late[1, g, m, b],
                )
                returned = rates[5, g, b] * late[2, g, m, b]
                pool = s[1, g, m, b] if shielded is None else s[1, g, m, b] + shielded[g, m, b]
                to_icu = to_recovery = x0 = x1 = x2 = 0.0
                for v in range(3):
                    new = risk[level[v], g, m, b] * s[v, g, m, b]
                    exposed, silent, ill = e[v, g, m, b], a[v, g, m, b], i[v, g, m, b]
                    to_icu += fates[0, v, g, b] * ill
                    to_recovery += fates[1, v, g, b] * ill
                    ill = (1 - mu) * ill + alpha * silent
                    silent = (1 - alpha) * silent + eta * exposed
                    s[v, g, m, b] -= new
                    e[v, g, m, b], a[v, g, m, b], i[v, g, m, b] = (
                        (1 - eta) * exposed + new,
                        silent,
                        ill,
                    )
                    infections[v, g, 0, b] += new
                    x0 += escape[0, 0, v, b] * silent + escape[0, 1, v, b] * ill
                    x1 += escape[1, 0, v, b] * silent + escape[1, 1, v, b] * ill
                    if len(pressure) > 2:
                        x2 += escape[2, 0, v, b] * silent + escape[2, 1, v, b] * ill
                waned = min(rates[6, g, b] * pool, s[1, g, m, b])
                s[1, g, m, b] -= waned
                s[2, g, m, b] += waned + returned
                late[0, g, m, b] += to_icu - admitted
                late[1, g, m, b] += admitted - discharged
                late[2, g, m, b] += to_recovery + discharged - returned
                pressure[0, g, m, b], pressure[1, g, m, b] = x0, x1
                if len(pressure) > 2:
                    pressure[2, g, m, b] = x2


_compiled = numba.njit(
    cache=True, nogil=True, fastmath={"contract", "nnan", "nsz"}, pipeline_class=_Disjoint
)(_advance)


class CompiledStep(NumpyStep):
    """Does the numpy step's work in place, in one pass over the state."""

    def __init__(self, rates: Rates, susceptible: Floats, rows: Floats) -> None:
        super().__init__(rates, susceptible, rows)

        def by_member(values: Any) -> Floats:
            return np.broadcast_to(values, (*np.shape(values)[:-1], rows.shape[-1])).copy()

        state = self.feedback.state
        self._infections = np.empty_like(susceptible[:, :, :1])
        self._people = (susceptible, state[E:A], state[A:I], state[I:WAITING], state[WAITING:])
        self._outputs = (self.feedback.readings, self._infections)
        daily = [rates.latency, rates.onset, rates.removal, rates.admission, rates.discharge]
        daily += [rates.immunity_loss, rates.waning]
        self._rates = (*map(by_member, (daily, course.fates(rates), rates.escape)), rates.level)

    def advance(self, risk: Floats, shielded: Floats | None) -> Floats:
        _compiled(*self._people, *self._outputs, risk, shielded, *self._rates)
        return self._infections

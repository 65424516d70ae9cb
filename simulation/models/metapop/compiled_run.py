"""Many days of a single run in one call of compiled code. Tests hold it to `days` at 1e-10.

A batch has its members side by side in vector instructions. A single run has only one, so its
patches take their place: `step` is given arrays of (age, 1, patch).
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from simulation.models.metapop.compiled_doses import CompiledDosing, DoseArrays, offer, protect
from simulation.models.metapop.compiled_step import (
    SERIES_REACH,
    CompiledStep,
    compiled_step,
    small_expm1,
)
from simulation.models.metapop.compiling import Compiled, variant
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.days import Days, case_weights
from simulation.models.metapop.engine import Engine
from simulation.support.arrays import Floats, aligned
from simulation.support.frozen import frozen

step: Any = None  # the generated step, which `_days_with` gives to each copy of `_run_days`


class _MixingArrays(NamedTuple):
    """A `Mixing` as arrays. Trips are in `dense`, or else in the three arrays of a CSR matrix."""

    dense: Floats
    first_link: Any
    destination: Any
    link_share: Floats
    travel: Floats  # (age)
    per_head: Floats  # (age, patch)
    ages: Floats  # (age, age)
    contacts: Floats  # (age, patch)

    @classmethod
    def of(cls, mixing: Mixing) -> "_MixingArrays":
        """Arrays of the same types for every region, so that one compilation serves them all."""
        trips: Any = mixing.trips
        none = np.empty(0, np.int32)
        if isinstance(trips, np.ndarray):
            parts = (trips, none, none, np.empty(0))
        else:
            parts = (np.empty((0, 0)), trips.indptr, trips.indices, trips.data)
        others = (mixing.travel, mixing.per_head[..., 0], mixing.ages, mixing.contacts)
        return cls(*(frozen(np.ascontiguousarray(one).view()) for one in (*parts, *others)))


class _State(NamedTuple):
    """A single run's arrays, whose last two axes are (age, patch)."""

    susceptible: Floats
    course: Floats
    pressure: Floats
    risk: Floats
    new: Floats
    scratch: Floats
    shielded: Floats  # (row of S, age, 1, patch): those who count in waning on the first day


@Compiled
def _travel(mixing: _MixingArrays, values: Floats, outward: bool, out: Floats) -> None:
    """One mobility product of (level, age, patch): `outward` from home, or else back to it."""
    levels, ages, patches = values.shape
    flat = (levels * ages, patches)
    if len(mixing.dense) and outward:
        np.dot(values.reshape(flat), mixing.dense, out.reshape(flat))
    elif len(mixing.dense):
        np.dot(values.reshape(flat), mixing.dense.T, out.reshape(flat))
    else:
        out.fill(0.0)
    for u in range(levels):
        for g in range(ages):
            travel = mixing.travel[g]
            for home in range(len(mixing.first_link) - 1 if travel else 0):
                for link in range(mixing.first_link[home], mixing.first_link[home + 1]):
                    away = mixing.destination[link]
                    to, source = (away, home) if outward else (home, away)
                    out[u, g, to] += mixing.link_share[link] * values[u, g, source]
            for m in range(patches):
                out[u, g, m] = (1 - travel) * values[u, g, m] + travel * out[u, g, m]


@Compiled
def _meet(mixing: _MixingArrays, gathered: Floats, factor: float, x: Floats, out: Floats) -> None:
    """Fill `out` with P, the probability of infection in each patch. `x` is scratch space."""
    levels, ages, patches = gathered.shape
    for u in range(levels):
        for g in range(ages):
            for m in range(patches):
                x[m] = 0.0
            for h in range(ages):
                for m in range(patches):
                    x[m] += mixing.ages[g, h] * mixing.per_head[h, m] * gathered[u, h, m]
            large = 0
            for m in range(patches):
                x[m] *= factor * mixing.contacts[g, m]
                out[u, g, m] = -small_expm1(x[m])
                large += x[m] < -SERIES_REACH
            for m in range(patches if large else 0):
                if x[m] < -SERIES_REACH:
                    out[u, g, m] = -math.expm1(x[m])


@Compiled
def _add_imports(
    risk: Floats, susceptible: Floats, level: tuple[int, ...], imports: float, local: Floats
) -> None:
    """Fill `local` with the infections that `risk` causes, and then add imports to the risk."""
    for row in range(len(susceptible)):
        for g in range(susceptible.shape[1]):
            local[row, g] = np.dot(risk[level[row], g], susceptible[row, g])
    flat = risk.reshape(-1)
    for n in range(len(flat)):
        flat[n] = flat[n] * (1 - imports) + imports


def _run_days(
    first: int,
    state: _State,
    rows: tuple[tuple[Floats, ...], ...],
    parameters: Floats,
    level: tuple[int, ...],
    mixing: _MixingArrays,
    factors: Floats,
    imports: float,
    reaction: float,
    doses: DoseArrays,
    cases: Floats,
    days: Days,
) -> None:
    """As `Engine.advance` from day `first`, for each of `days`. `rows` are views of `state`.

    `reaction` is 1 over the cases that halve contacts, or 0 where people do not react.
    """
    people, risk_rows, new_rows, pressure_rows = rows
    susceptible, course, pressure, risk, new, scratch, shielded = state
    _, ages, patches = susceptible.shape
    ones = np.ones(patches)
    exponent = np.empty(patches)
    outward = patches > 0  # numba would compile `_travel` once for True and once for False
    by_cell = susceptible.reshape(-1, ages * patches, 1)
    risk_by_cell = risk.reshape(-1, ages * patches, 1)
    for day in range(len(factors)):
        _travel(mixing, pressure, outward, risk)
        factor = factors[day]
        if reaction:
            factor /= 1 + reaction * np.dot(cases, course.reshape(-1, patches)).sum()
        _meet(mixing, risk, factor, exponent, scratch)
        _travel(mixing, scratch, not outward, risk)
        _add_imports(risk, susceptible, level, imports, days.local[day])
        has_doses = offer(doses, first + day, by_cell, risk_by_cell, level)
        step(people, risk_rows, shielded, parameters, None, new_rows, pressure_rows)
        if has_doses:
            protect(doses.taken, by_cell)
        if day == 0:
            shielded.fill(0.0)

        np.dot(susceptible.reshape(-1, patches), ones, days.susceptible[day].reshape(-1))
        np.dot(course.reshape(-1, patches), ones, days.course[day].reshape(-1))
        np.dot(cases, course.reshape(-1, patches), days.patch_cases[day])
        days.infections[day] = np.dot(new.reshape(-1, patches), ones).sum()
        for age in range(ages):
            days.doses[day, age] = doses.given[age, 0]


@functools.lru_cache(maxsize=16)
def _days_with(source: str) -> Compiled:
    return Compiled(variant(_run_days, source, step=compiled_step(source)), disjoint=False)


def advance_days(engine: Engine, days: Days) -> None:
    """Take a step for each of `days`. Only the first may be one of `days_of_change`."""
    stepper, dosing = engine.step, engine.dosing
    assert isinstance(stepper, CompiledStep) and isinstance(dosing, CompiledDosing)
    confined = engine.begin_day()
    susceptible, course, pressure, shielded = (
        one[..., 0]
        for one in (stepper.susceptible, stepper.course, stepper.pressure, engine.shielded)
    )
    risk, scratch, new = (aligned(one.shape) for one in (pressure, pressure, susceptible))
    by_patch = (len(susceptible), susceptible.shape[1], 1, -1)

    def rows(*arrays: Floats) -> tuple[Floats, ...]:
        return tuple(row for one in arrays for row in one.reshape(len(one), *by_patch[1:]))

    steps = np.arange(engine.day, engine.day + len(days.infections))
    factors = engine.rates.contact_factor(steps)
    halved_at = engine.rates.halved_at
    counted = (shielded * confined).reshape(by_patch)
    _days_with(stepper.source)(
        engine.day,
        _State(susceptible, course, pressure, risk, new, scratch, counted),
        (rows(susceptible, course), rows(risk), tuple(new), rows(pressure)),
        stepper.parameters,
        engine.levels,
        _MixingArrays.of(engine.mixing),
        np.ones(len(steps)) if factors is None else factors,
        float(engine.rates.imports[0]),
        0.0 if halved_at is None else 1 / float(halved_at[0] * engine.setup.people),
        dosing.arrays,
        case_weights(engine),
        days,
    )
    days.shielded[:] = shielded.sum(axis=2)
    days.infections[:] = engine.infections + days.infections.cumsum()
    engine.infections[:] = days.infections[-1]
    engine.day += len(steps)

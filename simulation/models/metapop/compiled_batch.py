"""Many days of a batch in one call of compiled code, where only the seasons change contacts.

A fit that frees the disease runs ten years or so of warm-up for each member. On a small region,
Python's calls would then cost ten times the arithmetic. Tests hold this to `Engine` at 1e-10.
"""

import functools
from typing import Any

import numpy as np

from simulation.models.metapop.compiled_step import CompiledStep, compiled_step, meet
from simulation.models.metapop.compiling import Compiled, variant
from simulation.models.metapop.engine import Engine
from simulation.support.arrays import Floats, Ints, aligned

step: Any = None  # the generated step, which `_days_with` gives to each copy of `_run_days`


@Compiled
def _travel(moves: Floats, values: Floats, out: Floats) -> None:
    """One mobility product. `moves` is (age, patch, patch)."""
    levels, ages, patches, members = values.shape
    for u in range(levels):
        for g in range(ages):
            if patches > 1:
                np.dot(moves[g], values[u, g], out[u, g])
            else:
                for b in range(members):
                    out[u, g, 0, b] = moves[g, 0, 0] * values[u, g, 0, b]


def _run_days(
    rows: tuple[tuple[Floats, ...], ...],
    state: tuple[Floats, ...],
    parameters: Floats,
    mixing: tuple[Floats, Floats, Floats, Floats, Floats],
    factors: Floats,
    imports: Floats,
    readout: tuple[Ints, Ints, Floats],
    readings: Floats,
) -> None:
    """As `Engine.advance`, for each row of `factors`. `rows` are views of `state`.

    `readout` has the reading, the row and the weights of each term that is added to `readings`.
    """
    people, risk_rows, new_rows, pressure_rows = rows
    course, pressure, risk, scratch, new, infections = state
    term_reading, term_row, weights = readout
    gather, bring_home, ages, roots, contacts = mixing
    members = len(imports)
    exponent = np.empty(members)
    by_cell = risk.reshape(-1, members)
    infected = new.reshape(-1, members)
    for day in range(len(factors)):
        _travel(gather, pressure, risk)
        for cell in range(len(by_cell)):
            for b in range(members):
                by_cell[cell, b] *= factors[day, b]
        meet(risk, ages, roots, contacts, exponent, scratch)
        _travel(bring_home, scratch, risk)
        for cell in range(len(by_cell)):
            for b in range(members):
                by_cell[cell, b] = by_cell[cell, b] * (1 - imports[b]) + imports[b]
        step(people, risk_rows, None, parameters, True, new_rows, pressure_rows)
        for cell in range(len(infected)):
            for b in range(members):
                infections[0, b] += infected[cell, b]
        for term in range(len(weights) if len(readings) else 0):
            reading, row = term_reading[term], term_row[term]
            for g in range(course.shape[1]):
                for m in range(course.shape[2]):
                    for b in range(members):
                        readings[day, reading, b] += weights[term, g, b] * course[row, g, m, b]


@functools.lru_cache(maxsize=16)
def _days_with(source: str) -> Compiled:
    return Compiled(variant(_run_days, source, step=compiled_step(source)), disjoint=False)


def advance_days(engine: Engine, last: int, readings: Floats | None = None) -> None:
    """Take an undisturbed batch to day `last`, and fill `readings`: (day, reading, member)."""
    stepper, mixing, rates = engine.step, engine.mixing, engine.rates
    assert isinstance(stepper, CompiledStep)
    course, pressure = stepper.course, stepper.pressure
    risk, scratch = (aligned(pressure.shape) for _ in range(2))
    new = aligned(stepper.susceptible[:, :, :1].shape)
    weights = engine.layout.readout(rates).transpose(2, 3, 0, 1)
    terms = np.nonzero(weights.any(axis=(2, 3)))
    steps = np.arange(engine.day, last)
    factors = rates.contact_factor(steps[:, None])
    filled = np.empty((0, 0, 0)) if readings is None else readings[engine.day + 1 : last + 1]
    filled.fill(0)
    _days_with(stepper.source)(
        ((*stepper.susceptible, *course), tuple(risk), tuple(new[:, :, 0]), tuple(pressure)),
        (course, pressure, risk, scratch, new, engine.infections[None]),
        stepper.parameters,
        (*mixing.dense_moves, mixing.ages, mixing.roots, mixing.contacts),
        np.ones((len(steps), rates.members)) if factors is None else factors,
        rates.imports,
        tuple(map(np.ascontiguousarray, (*terms, weights[terms]))),
        filled,
    )
    engine.day = last

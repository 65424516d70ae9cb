"""A single run, advanced many days at a time, and what is kept of each of those days."""

from typing import NamedTuple

import numpy as np

from simulation.models.metapop.engine import Engine
from simulation.support.arrays import Floats


class Days(NamedTuple):
    """Consecutive days of a single run that keeps every row. Each follows one step."""

    susceptible: Floats  # (day, row, age)
    course: Floats  # (day, row, age)
    shielded: Floats  # (day, row of S, age)
    local: Floats  # (day, row of S, age): the step's infections, without imports
    infections: Floats  # (day): so far
    doses: Floats  # (day, age): so far
    patch_cases: Floats  # (day, patch)

    @classmethod
    def empty(cls, engine: Engine, count: int) -> "Days":
        """Room for so many days of a run."""
        ages, patches = engine.setup.region.residents.shape
        susceptible, shielded, local = np.zeros((3, count, len(engine.layout.susceptible), ages))
        course = np.zeros((count, len(engine.layout.course), ages))
        others = (np.zeros(shape) for shape in (count, (count, ages), (count, patches)))
        return cls(susceptible, course, shielded, local, *others)


def case_weights(engine: Engine) -> Floats:
    """1 for each row and age of the course whose people are cases, and else 0, in one vector."""
    return engine.layout.cases.repeat(engine.step.course.shape[1])


def today(engine: Engine) -> Days:
    """The present day alone, as if no step had led to it."""
    days = Days.empty(engine, 1)
    _keep(engine, days, 0, case_weights(engine), np.ones(days.patch_cases.shape[1]))
    days.shielded[:] = engine.shielded.sum(axis=(2, 3))
    return days


def advance_days(engine: Engine, days: Days) -> None:
    """Take a step in numpy for each of `days`. Only the first may be one of `days_of_change`."""
    cases = case_weights(engine)
    ones = np.ones(days.patch_cases.shape[1])  # a product with this is quicker than `sum`
    for day, local in enumerate(days.local):
        engine.advance(local)
        _keep(engine, days, day, cases, ones)
    days.shielded[:] = engine.shielded.sum(axis=(2, 3))


def _keep(engine: Engine, days: Days, day: int, cases: Floats, ones: Floats) -> None:
    course = engine.step.course.reshape(-1, len(ones))
    engine.step.susceptible.reshape(-1, len(ones)).dot(ones, days.susceptible[day].ravel())
    course.dot(ones, days.course[day].ravel())
    cases.dot(course, days.patch_cases[day])
    days.infections[day] = engine.infections[0]
    days.doses[day] = engine.dosing.given[:, 0]

"""One run, recorded in detail."""

from collections.abc import Iterator

import numpy as np

from simulation.models.metapop.doses import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import COMPARTMENTS, COURSE, READINGS
from simulation.models.metapop.setup import Setup
from simulation.outcomes.records import Patches, Tally, Trajectory
from simulation.outcomes.waves import Peak
from simulation.support.arrays import Floats


def each_day(setup: Setup) -> Iterator[Engine]:
    """The engine on every day of the run, from day 0, with its ledger by patch."""
    return Engine(setup, by_patch=True).through(setup.scenario.days)


def state_of(engine: Engine) -> Floats:
    """A single run's people, as (COMPARTMENTS, status, age, patch)."""
    return np.concatenate([[engine.susceptible], engine.infected, [engine.shielded]])[..., 0]


def run(setup: Setup) -> Trajectory:
    """Totals by day and age, and the peak and deaths of each patch."""
    scenario, region = setup.scenario, setup.region
    days, patches = scenario.days + 1, len(region.ids)
    totals = np.empty((days, len(COMPARTMENTS)))
    by_age = np.empty((days, len(READINGS), len(scenario.ages)))
    peak, peak_day = np.zeros((2, patches))
    for day, engine in enumerate(each_day(setup)):
        readings = engine.ledger.readings[..., 0]
        totals[day, 0], totals[day, -1] = engine.susceptible.sum(), engine.shielded.sum()
        engine.ledger.state.reshape(len(COURSE), -1).sum(axis=1, out=totals[day, 1:-1])
        readings.sum(axis=2, out=by_age[day])
        cases = readings[0].sum(axis=0)
        peak_day[cases > peak] = day
        np.maximum(peak, cases, out=peak)

    series = {"day": np.arange(float(days))}
    series |= dict(zip(READINGS, by_age.sum(axis=2).T, strict=True))
    series |= dict(zip(COMPARTMENTS, totals.T, strict=True))
    for name, ages in zip(READINGS, by_age.transpose(1, 2, 0), strict=True):
        series |= {f"{name}_{age}": values for age, values in zip(scenario.ages, ages, strict=True)}
    given, campaigns = float(engine.doses_given[0]), setup.campaigns()
    infected = series["E"] + series["A"] + series["I"]
    return Trajectory(
        series,
        Tally(
            {name: series[name] for name in READINGS},
            float(engine.infections[0]),
            given,
            unused(setup.supply(campaigns), given),
        ),
        setup.dose_spans(campaigns),
        Patches(
            region.ids,
            region.names,
            region.residents.sum(axis=0),
            peak,
            peak_day,
            readings[2].sum(axis=0),
        ),
        Peak(int(infected.argmin()), float(infected.min())) if infected.any() else None,
    )

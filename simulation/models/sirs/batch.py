"""Many SIRS strategies at once, on a fixed Runge-Kutta grid. Agrees with `model` to 1e-3."""

import math
from collections.abc import Sequence

import numpy as np

from simulation.models.sirs.detailed_run import FLAT, holding_level, initial_log_infected
from simulation.outcomes.objectives import Peak, Tally, Waves
from simulation.scenario import SirsScenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.sirs import SirsDisease
from simulation.support.arrays import Floats, Mask


def run_strategies(scenario: SirsScenario, strategies: Sequence[Strategy]) -> list[Tally]:
    """Run each strategy with the scenario's coverage and policy."""
    disease, campaign = scenario.disease, scenario.campaign
    count, supply, level = len(strategies), campaign.doses_per_head, holding_level(scenario)
    start = np.array([strategy.start for strategy in strategies])
    duration = np.array([strategy.duration for strategy in strategies])
    rate = supply / duration
    end = start + duration if campaign.policy == "constant" else np.full(count, scenario.days)
    pace = max(1, disease.beta, disease.mu, disease.delta, 4 * disease.imports, 20 * rate.max())
    s = np.full(count, 1 - disease.initial_infected)
    log_i = np.full(count, initial_log_infected(disease))
    opening = Peak(0, math.exp(log_i[0]))
    infections, given = np.zeros((2, count))
    growth = _growth(disease, s, log_i)
    rising = growth > FLAT
    maxima: list[list[Peak]] = [[] for _ in strategies]
    for day in range(scenario.days):
        active = (start <= day) & (day < end) & (given < supply - 1e-12)
        vaccinating = active.any()
        steps = math.ceil(pace * (6 if vaccinating else 4))
        dt = 1 / steps
        for step in range(steps):
            before, growth_before = log_i, growth
            if vaccinating:
                doses, held = _doses(disease, s, log_i, rate * active, level, dt)
                held &= doses < supply - given
                doses = np.minimum(doses, supply - given)
                s, log_i, new = _step(disease, s, log_i, doses / dt, dt)
                given += doses + np.where(held, s - level, 0)
                s[held] = level
            else:
                s, log_i, new = _step(disease, s, log_i, 0.0, dt)
            infections += new
            growth = _growth(disease, s, log_i)
            turned = rising & (growth < -FLAT)
            for member in np.flatnonzero(turned).tolist():
                # Growth is close to linear within a step, so ln I is a parabola.
                was = max(growth_before[member], 0.0)
                lag = dt * was / (was - growth[member])
                if height := math.exp(before[member] + was * lag / 2):
                    maxima[member].append(Peak(float(day + step * dt + lag), height))
            rising = (rising & ~turned) | (growth > FLAT)
    given[given > supply - 1e-9] = supply
    rows = zip(maxima, np.exp(log_i).tolist(), infections.tolist(), given.tolist(), strict=True)
    return [
        Tally(Waves(peaks, opening, Peak(scenario.days, last, True)), total, doses, supply - doses)
        for peaks, last, total, doses in rows
    ]


def _growth(disease: SirsDisease, s: Floats, log_i: Floats) -> Floats:
    growth = disease.beta * s - disease.mu
    return (
        growth + disease.imports * s * np.exp(np.minimum(-log_i, 700))
        if disease.imports
        else growth
    )


def _doses(
    disease: SirsDisease, s: Floats, log_i: Floats, rate: Floats, level: float, dt: float
) -> tuple[Floats, Mask]:
    """A step's doses, split where S meets the level, and which members end it held there."""
    i = np.exp(log_i)
    drift = disease.delta * (1 - s - i) - (disease.beta * i + disease.imports) * s
    above = s > level
    closing = np.where(above, rate - drift, drift)
    with np.errstate(all="ignore"):
        arrival = np.where(closing > 0, np.minimum(np.abs(s - level) / closing, dt), dt)
    doses = above * rate * arrival + np.clip(drift, 0, rate) * (dt - arrival)
    return doses, (arrival < dt) & (drift > 0) & (drift < rate)


def _step(
    disease: SirsDisease, s: Floats, log_i: Floats, dosing: Floats | float, dt: float
) -> tuple[Floats, Floats, Floats]:
    """Classic Runge-Kutta, with I as a multiple of its value now so that it cannot underflow."""
    scale = np.exp(log_i)

    def slope(s: Floats, multiple: Floats | float) -> tuple[Floats, Floats, Floats]:
        i = scale * multiple
        spread = disease.beta * s
        new, growth = spread * i, (spread - disease.mu) * multiple
        if disease.imports:
            new, growth = (
                new + disease.imports * s,
                growth + disease.imports * s / np.maximum(scale, 1e-300),
            )
        return disease.delta * (1 - s - i) - new - dosing, growth, new

    k1 = slope(s, 1.0)
    k2 = slope(s + dt / 2 * k1[0], 1 + dt / 2 * k1[1])
    k3 = slope(s + dt / 2 * k2[0], 1 + dt / 2 * k2[1])
    k4 = slope(s + dt * k3[0], 1 + dt * k3[1])
    ds, dm, new = (
        dt / 6 * (a + 2 * (b + c) + d) for a, b, c, d in zip(k1, k2, k3, k4, strict=True)
    )
    return s + ds, log_i + np.log1p(dm), new

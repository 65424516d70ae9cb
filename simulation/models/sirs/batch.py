"""Many SIRS runs at once, on a fixed Runge-Kutta grid. Agrees with `detailed_run` to 1e-3."""

import math

import numpy as np

from simulation.models.contact_cuts import Levels
from simulation.models.sirs.detailed_run import FLAT
from simulation.models.sirs.rates import Rates
from simulation.models.values import Values, campaign_arrays
from simulation.outcomes.records import Tally
from simulation.outcomes.waves import Peak
from simulation.scenario import SirsScenario
from simulation.support.arrays import Floats, Mask


def run_together(
    scenario: SirsScenario, values: Values, count: int, levels: Levels | None = None
) -> list[Tally]:
    """Runs that differ in their plan or their rates, under the scenario's policy."""
    varied = {key: array for key, array in values.items() if not key.startswith("campaign.")}
    rates = Rates(scenario, varied, levels).in_step(0)
    jumps = set(rates.cuts.days_of_change)
    campaign = scenario.campaign
    start, duration, supply = campaign_arrays(campaign, values, count)
    rate = supply / duration
    end = start + duration if campaign.policy == "constant" else np.full(count, scenario.days)
    pace = max(1, rates.fastest, 20 * rate.max())
    s = np.full(count, 1 - rates.initial_infected)
    log_i = np.full(count, rates.initial_log_infected)
    infected = np.empty((scenario.days + 1, count))
    infected[0] = np.exp(log_i)
    new_cases = np.zeros_like(infected)
    given = np.zeros(count)
    growth = _growth(rates, 0, s, log_i)
    rising = growth > FLAT
    maxima: list[list[Peak]] = [[] for _ in range(count)]
    for day in range(scenario.days):
        if day in jumps:
            rates = rates.in_step(day)
            growth = _growth(rates, day, s, log_i)
        active = (start <= day) & (day < end) & (given < supply - 1e-12)
        vaccinating = active.any()
        steps = math.ceil(pace * (6 if vaccinating else 4))
        dt = 1 / steps
        for step in range(steps):
            now = day + step * dt
            before = log_i
            growth_before = growth
            if vaccinating:
                doses, held = _doses(rates, now, s, log_i, np.where(active, rate, 0), dt)
                level = rates.holding_level(now + dt)[0]
                held &= doses < supply - given
                doses = np.minimum(doses, supply - given)
                s, log_i, new = _step(rates, now, s, log_i, doses / dt, dt)
                given += doses + np.where(held, s - level, 0)
                s = np.where(held, level, s)
            else:
                s, log_i, new = _step(rates, now, s, log_i, 0.0, dt)
            new_cases[day + 1] += new
            growth = _growth(rates, now + dt, s, log_i)
            turned = rising & (growth < -FLAT)
            for member in np.flatnonzero(turned).tolist():
                # Growth is close to linear within a step, so ln I is a parabola.
                was = max(growth_before[member], 0.0)
                lag = dt * was / (was - growth[member])
                if height := math.exp(before[member] + was * lag / 2):
                    maxima[member].append(Peak(float(now + lag), height))
            rising = (rising & ~turned) | (growth > FLAT)
        infected[day + 1] = np.exp(log_i)
    given = np.where(given > supply - 1e-9, supply, given)
    totals = np.column_stack([new_cases.sum(axis=0), given, supply - given]).tolist()
    return [
        Tally(
            {"cases": infected[:, member], "new_cases": new_cases[:, member]},
            total,
            used,
            unused,
            exact_maxima=maxima[member],
        )
        for member, (total, used, unused) in enumerate(totals)
    ]


def _growth(rates: Rates, day: float, s: Floats, log_i: Floats) -> Floats:
    growth: Floats = rates.transmission(day) * s - rates.mu
    return (
        growth + rates.imports * s * np.exp(np.minimum(-log_i, 700)) if rates.imported else growth
    )


def _doses(
    rates: Rates, day: float, s: Floats, log_i: Floats, rate: Floats, dt: float
) -> tuple[Floats, Mask]:
    """A step's doses, split where S meets the level, and which members end it held there."""
    level, motion = rates.holding_level(day)
    i = np.exp(log_i)
    force = rates.transmission(day) * i + rates.imports
    drift = rates.delta * (1 - s - i) - force * s - motion  # of S away from the level
    above = s > level
    closing = np.where(above, rate - drift, drift)
    with np.errstate(all="ignore"):
        arrival = np.where(closing > 0, np.minimum(np.abs(s - level) / closing, dt), dt)
    doses = np.where(above, rate * arrival, 0) + np.clip(drift, 0, rate) * (dt - arrival)
    return doses, (arrival < dt) & (drift > 0) & (drift < rate)


def _step(
    rates: Rates, day: float, s: Floats, log_i: Floats, dosing: Floats | float, dt: float
) -> tuple[Floats, Floats, Floats]:
    """Classic Runge-Kutta, with I as a multiple of its value now so that it cannot underflow."""
    scale = np.exp(log_i)

    def slope(moment: float, s: Floats, multiple: Floats | float) -> tuple[Floats, Floats, Floats]:
        i = scale * multiple
        spread = rates.transmission(moment) * s
        new = spread * i
        growth = (spread - rates.mu) * multiple
        if rates.imported:
            new = new + rates.imports * s
            growth = growth + rates.imports * s / np.maximum(scale, 1e-300)
        return rates.delta * (1 - s - i) - new - dosing, growth, new

    k1 = slope(day, s, 1.0)
    k2 = slope(day + dt / 2, s + dt / 2 * k1[0], 1 + dt / 2 * k1[1])
    k3 = slope(day + dt / 2, s + dt / 2 * k2[0], 1 + dt / 2 * k2[1])
    k4 = slope(day + dt, s + dt * k3[0], 1 + dt * k3[1])
    ds, dm, new = (
        dt / 6 * (a + 2 * (b + c) + d) for a, b, c, d in zip(k1, k2, k3, k4, strict=True)
    )
    return s + ds, log_i + np.log1p(dm), new

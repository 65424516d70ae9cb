"""One SIRS run, integrated adaptively in S and ln I.

Both policies vaccinate at the full rate while S is above a level, hold S on that level when they
can, and pause below it. The level is the floor for `constant` and μ/β(t) for `threshold`. Each of
those three modes is smooth, so the integrator restarts wherever the mode changes, and wherever a
restriction does.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from simulation.errors import ReboundError
from simulation.models.contact_cuts import Levels
from simulation.models.sirs.rates import Rates
from simulation.outcomes.records import Tally, Trajectory
from simulation.outcomes.waves import Peak
from simulation.scenario import SirsScenario
from simulation.support.arrays import Floats

FLAT = 1e-8  # growth of I per day below which it neither rises nor falls

Mode = Literal["off", "full", "hold", "paused"]
Event = Callable[[float, Sequence[float]], float]


@dataclass(frozen=True)
class Path:
    """A SIRS solution at any moment. Its rows are S, ln I, infections and doses."""

    rates: Rates
    at: Callable[[Any], Floats]
    steps: Floats
    doses_end: float

    def growth(self, day: Any) -> Any:
        """The growth rate of the infected, d ln I / dt."""
        s, log_i = self.at(day)[:2]
        imported = (
            self.rates.imports * s * np.exp(np.minimum(-log_i, 700)) if self.rates.imports else 0
        )
        return self.rates.transmission(day) * s - self.rates.mu + imported

    def turning_points(self) -> tuple[list[Peak], list[Peak]]:
        """The maxima and minima of I. A level stretch within a rise is neither."""
        from scipy.optimize import brentq

        before_jumps = [day - 1e-7 for day in self.rates.cuts.days_of_change if day > 0]
        days = np.union1d(self.steps, [*np.arange(self.steps[-1]), *before_jumps])
        days = days[days <= self.steps[-1]]
        growth = self.growth(days)
        moving = np.flatnonzero(np.abs(growth) > FLAT)
        rising = growth[moving] > 0
        found: tuple[list[Peak], list[Peak]] = ([], [])
        for turn in np.flatnonzero(rising[1:] != rising[:-1]):
            day = float(brentq(self.growth, days[moving[turn]], days[moving[turn + 1]], xtol=1e-9))
            found[0 if rising[turn] else 1].append(Peak(day, math.exp(self.at(day)[1])))
        return found


class _Integration:
    def __init__(self, scenario: SirsScenario, rates: Rates) -> None:
        campaign = scenario.campaign
        self.rates = rates
        self.rate = campaign.daily_rate
        self.budget = campaign.doses_per_head if campaign.policy == "threshold" else math.inf
        self.day = 0.0
        self.steps = [0.0]
        self.pieces: list[Any] = []
        infected = float(self.rates.initial_infected[0])
        self.state = [1 - infected, float(self.rates.initial_log_infected[0]), 0, 0]

    def level(self, day: float) -> float:
        return float(self.rates.holding_level(day)[0])

    def drift(self, day: float, state: Sequence[float]) -> float:
        """The rate of change of S without doses."""
        rates = self.rates
        s = state[0]
        i = math.exp(min(state[1], 1))
        force: float = rates.transmission(day) * i + rates.imports
        return float(rates.delta * (1 - s - i) - force * s)

    def needed(self, day: float, state: Sequence[float]) -> float:
        """The rate of doses that keeps S on the level."""
        return self.drift(day, state) - float(self.rates.holding_level(day)[1])

    def slope(self, mode: Mode, day: float, state: Sequence[float]) -> list[float]:
        rates = self.rates
        s = state[0]
        log_i = min(state[1], 1)
        beta = rates.transmission(day)
        doses = self.rate if mode == "full" else self.needed(day, state) if mode == "hold" else 0.0
        growth = beta * s - rates.mu
        if rates.imports:
            growth += rates.imports * s * math.exp(min(-log_i, 700))
        infections = (beta * math.exp(log_i) + rates.imports) * s
        return [self.drift(day, state) - doses, growth, infections, doses]

    def integrate(self, mode: Mode, until: float, events: Sequence[Event] = ()) -> int | None:
        """Go on to `until`, or to where one of `events` rises through 0, and say which."""
        from scipy.integrate import solve_ivp

        if until <= self.day:
            return None
        for event in events:
            event.terminal, event.direction = True, 1  # type: ignore[attr-defined]
        solution = solve_ivp(
            lambda day, state: self.slope(mode, day, state.tolist()),
            (self.day, until),
            self.state,
            method="DOP853",
            rtol=1e-10,
            atol=1e-12,
            max_step=2.0 if events else 20.0,  # a long step could pass over two crossings
            events=list(events) or None,
            dense_output=True,
        )
        if not solution.success:
            raise ReboundError(
                f"the integrator stopped on day {solution.t[-1]:g}: {solution.message}"
            )
        if solution.t[-1] > self.day:
            self.steps += solution.sol.ts[1:].tolist()
            self.pieces += solution.sol.interpolants
        self.day = float(solution.t[-1])
        self.state = solution.y[:, -1].tolist()
        return next((n for n, hits in enumerate(solution.t_events or ()) if len(hits)), None)

    def stretches(self, until: float) -> Iterator[float]:
        """The end of each stretch of one restriction level up to `until`, with its rates set."""
        jumps = [day for day in self.rates.cuts.days_of_change if self.day < day < until]
        for end in (*jumps, until):
            self.rates = self.rates.in_step(self.day)
            yield end

    def wait(self, until: float) -> None:
        """Go on to `until` with no doses."""
        for end in self.stretches(until):
            self.integrate("off", end)

    def vaccinate(self, until: float) -> None:
        """Run the campaign to `until`, or until its doses are spent."""
        for end in self.stretches(until):
            self._vaccinate(end)
            if self.day < end:
                return

    def _vaccinate(self, until: float) -> None:
        margin = 1e-13  # keeps an event from firing again where it has just fired
        exits: dict[Mode, list[Event]] = {
            "full": [lambda t, y: self.level(t) - y[0] - margin],
            "paused": [lambda t, y: y[0] - self.level(t) - margin],
            "hold": [
                lambda t, y: self.needed(t, y) - self.rate - margin,
                lambda t, y: -self.needed(t, y) - margin,
            ],
        }
        mode: Mode = "full" if self.state[0] > self.level(self.day) else "paused"
        for switches in itertools.count():
            fired = self.integrate(mode, until, [lambda _, y: y[3] - self.budget, *exits[mode]])
            if not fired:
                return
            if switches > 10_000:
                raise ReboundError(f"the campaign keeps switching on and off at day {self.day:g}")
            self.state[0] = self.level(self.day)
            needed = self.needed(self.day, self.state)
            mode = "full" if needed > self.rate else "paused" if needed < 0 else "hold"


def solve(
    scenario: SirsScenario, susceptible: float | None = None, levels: Levels | None = None
) -> Path:
    """Integrate a scenario, from the given S(0) if there is one."""
    from scipy.integrate import OdeSolution

    rates = Rates(scenario, levels=levels)
    work = _Integration(scenario, rates)
    campaign = scenario.campaign
    days = scenario.days
    if susceptible is not None:
        work.state[0] = susceptible
    if campaign.is_active:
        work.wait(min(campaign.start, days))
        work.vaccinate(days if campaign.policy == "threshold" else min(campaign.end, days))
    doses_end = work.day
    work.wait(days)
    return Path(rates, OdeSolution(work.steps, work.pieces), np.array(work.steps), doses_end)


def run(scenario: SirsScenario, levels: Levels | None = None) -> Trajectory:
    """S, I and R by day, with peaks found between the days."""
    path = solve(scenario, levels=levels)
    campaign = scenario.campaign
    disease = scenario.disease
    days = np.arange(scenario.days + 1.0)
    s, log_i, infections, doses = path.at(days)
    i = np.exp(log_i)
    maxima, minima = path.turning_points()
    ends = (Peak(0, float(i[0])), Peak(scenario.days, float(i[-1]), True))
    lowest = min((*ends, *minima), key=lambda point: point.value)
    supply = campaign.doses_per_head if campaign.enabled else 0.0
    given = float(doses[-1]) if supply - doses[-1] > 1e-9 else supply
    new = np.diff(infections, prepend=0)
    end = path.doses_end if campaign.policy == "threshold" else campaign.end
    return Trajectory(
        {
            "day": days,
            "S": s,
            "I": i,
            "R": np.maximum(1 - s - i, 0),
            "new_infections": new,
            "susceptibility": s,
            "r_t": path.rates.transmission(days) * s / disease.mu,
        },
        Tally(
            {"cases": i, "new_cases": new},
            float(infections[-1]),
            given,
            supply - given,
            exact_maxima=[peak for peak in maxima if peak.value > 0],
        ),
        ((campaign.start, max(end, campaign.start)),) if supply else (),
        lowest=Peak(lowest.day, lowest.value * disease.population) if i.any() else None,
    )

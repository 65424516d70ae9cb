"""One SIRS run, integrated adaptively in S and ln I.

Both policies vaccinate at the full rate while S is above a level, hold S on that level when they
can, and pause below it. The level is the floor for `constant` and μ/β(t) for `threshold`. Each of
those three modes is smooth, so the integrator restarts wherever the mode changes.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from simulation.errors import ReboundError
from simulation.models.seasons import TURN, season
from simulation.outcomes.records import Tally, Trajectory
from simulation.outcomes.waves import Peak
from simulation.scenario import SirsScenario
from simulation.scenario.sirs import SirsDisease
from simulation.support.arrays import Floats

FLOOR = 0.005
FLAT = 1e-8  # growth of I per day below which it neither rises nor falls
_UNREACHABLE = 2.0  # a level that S is always below
_NOBODY = -1e6  # ln I when nobody is infected: no run is long enough to climb out of it

Mode = Literal["off", "full", "hold", "paused"]
Event = Callable[[float, Sequence[float]], float]


def initial_log_infected(disease: SirsDisease) -> float:
    """ln I(0), finite even where I(0) is 0."""
    infected = max(disease.initial_infected, disease.imports * 1e-9)
    return math.log(infected) if infected > 0 else _NOBODY


def transmission(disease: SirsDisease, day: Any) -> Any:
    """β at a moment, or at each of an array."""
    if not disease.seasonality:
        return disease.mean_beta
    return disease.mean_beta * season(day, disease.seasonality, disease.season_peak)


def holding_level(scenario: SirsScenario, day: float) -> tuple[float, float]:
    """The S below which the campaign gives no doses, and how fast that level moves."""
    disease = scenario.disease
    if scenario.campaign.policy == "constant":
        return FLOOR, 0.0
    beta = float(transmission(disease, day))
    if beta * _UNREACHABLE <= disease.mu:
        return _UNREACHABLE, 0.0
    if disease.mu / beta <= FLOOR:
        return FLOOR, 0.0
    swing = disease.mean_beta * disease.seasonality * TURN
    return disease.mu / beta, disease.mu * swing * math.sin(
        TURN * (day - disease.season_peak)
    ) / beta**2


@dataclass(frozen=True)
class Path:
    """A solution between its grid points. Its rows are S, ln I, infections and doses."""

    disease: SirsDisease
    at: Callable[[Any], Floats]
    steps: Floats
    doses_end: float

    def growth(self, day: Any) -> Any:
        """d ln I / dt."""
        s, log_i = self.at(day)[:2]
        imported = (
            self.disease.imports * s * np.exp(np.minimum(-log_i, 700))
            if self.disease.imports
            else 0
        )
        return transmission(self.disease, day) * s - self.disease.mu + imported

    def turning_points(self) -> tuple[list[Peak], list[Peak]]:
        """The maxima and minima of I. A level stretch within a rise is neither."""
        from scipy.optimize import brentq

        days = np.union1d(self.steps, np.arange(self.steps[-1]))
        growth = self.growth(days)
        moving = np.flatnonzero(np.abs(growth) > FLAT)
        rising = growth[moving] > 0
        found: tuple[list[Peak], list[Peak]] = ([], [])
        for turn in np.flatnonzero(rising[1:] != rising[:-1]):
            day = float(brentq(self.growth, days[moving[turn]], days[moving[turn + 1]], xtol=1e-9))
            found[0 if rising[turn] else 1].append(Peak(day, math.exp(self.at(day)[1])))
        return found


class _Integration:
    def __init__(self, scenario: SirsScenario) -> None:
        campaign = scenario.campaign
        self.scenario = scenario
        self.disease = scenario.disease
        self.rate = campaign.daily_rate
        self.budget = campaign.doses_per_head if campaign.policy == "threshold" else math.inf
        self.day = 0.0
        self.steps = [0.0]
        self.pieces: list[Any] = []
        self.state = [1 - self.disease.initial_infected, initial_log_infected(self.disease), 0, 0]

    def level(self, day: float) -> float:
        return holding_level(self.scenario, day)[0]

    def drift(self, day: float, state: Sequence[float]) -> float:
        """S' without doses."""
        disease = self.disease
        s = state[0]
        i = math.exp(min(state[1], 1))
        force: float = transmission(disease, day) * i + disease.imports
        return disease.delta * (1 - s - i) - force * s

    def needed(self, day: float, state: Sequence[float]) -> float:
        """The rate of doses that keeps S on the level."""
        return self.drift(day, state) - holding_level(self.scenario, day)[1]

    def slope(self, mode: Mode, day: float, state: Sequence[float]) -> list[float]:
        disease = self.disease
        s = state[0]
        log_i = min(state[1], 1)
        beta = transmission(disease, day)
        doses = self.rate if mode == "full" else self.needed(day, state) if mode == "hold" else 0.0
        growth = beta * s - disease.mu
        if disease.imports:
            growth += disease.imports * s * math.exp(min(-log_i, 700))
        infections = (beta * math.exp(log_i) + disease.imports) * s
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

    def vaccinate(self, until: float) -> None:
        """Run the campaign to `until`, or until its doses are spent."""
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


def solve(scenario: SirsScenario, susceptible: float | None = None) -> Path:
    """Integrate a scenario, from the given S(0) if there is one."""
    from scipy.integrate import OdeSolution

    work = _Integration(scenario)
    campaign = scenario.campaign
    days = scenario.days
    if susceptible is not None:
        work.state[0] = susceptible
    if campaign.gives_doses:
        work.integrate("off", min(campaign.start, days))
        work.vaccinate(days if campaign.policy == "threshold" else min(campaign.end, days))
    doses_end = work.day
    work.integrate("off", days)
    return Path(
        scenario.disease, OdeSolution(work.steps, work.pieces), np.array(work.steps), doses_end
    )


def run(scenario: SirsScenario) -> Trajectory:
    """S, I and R by day, with peaks found between the days."""
    path = solve(scenario)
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
    end = path.doses_end if campaign.policy == "threshold" else campaign.end
    return Trajectory(
        {
            "day": days,
            "S": s,
            "I": i,
            "R": np.maximum(1 - s - i, 0),
            "new_infections": np.diff(infections, prepend=0),
            "susceptibility": s,
            "r_t": transmission(disease, days) * s / disease.mu,
        },
        Tally(
            {"cases": i},
            float(infections[-1]),
            given,
            supply - given,
            exact_maxima=[peak for peak in maxima if peak.value > 0],
        ),
        ((campaign.start, max(end, campaign.start)),) if supply else (),
        lowest=Peak(lowest.day, lowest.value * disease.population) if i.any() else None,
    )

"""The strategies of a sweep, and the order to run them in."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from simulation.compare import trajectory
from simulation.errors import InputError
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.fields import Day, Number, Whole
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import problem
from simulation.support.suggestions import suggest

MAX_STRATEGIES = 2_000_000
GRIDS = ("default", "paper")
DEFAULT_PRIORITY_STEP = 0.1

Days = str | Iterable[int]  # "1:266:1" with both ends included, "30,60", or the numbers
_TIERS = (0.01, 0.025, 0.05, 0.1, 0.2, 0.4)  # shares of a sweep, each finished before the next


@dataclass(frozen=True)
class Grid:
    """Every start × duration × priority. A strategy's index counts in that order."""

    starts: tuple[int, ...]
    durations: tuple[int, ...]
    priorities: tuple[tuple[float, ...], ...]

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of starts, durations and priorities."""
        return len(self.starts), len(self.durations), len(self.priorities)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def strategies(self, indices: Ints) -> list[Strategy]:
        """The strategies with these indices."""
        return [
            Strategy(self.starts[start], self.durations[duration], self.priorities[priority])
            for start, duration, priority in zip(
                *np.unravel_index(indices, self.shape), strict=True
            )
        ]

    def coarse_to_fine(self) -> Ints:
        """All indices, such that any early part of them spans the whole grid.

        Each axis is ranked from its extremes inwards, and strategies by the product of their ranks.
        Within a tier, those alike in duration and start are put together, to batch well.
        """
        axes = (self.starts, self.durations, self.priorities)
        start, duration, priority = (1 + _spread_ranks(np.array(axis, float)) for axis in axes)
        fineness = start[:, None, None] * np.sqrt(duration)[:, None] * priority
        order = np.argsort(fineness, axis=None, kind="stable")
        tiers = []
        for tier in np.split(order, [int(share * len(self)) for share in _TIERS]):
            start_of, duration_of, _ = np.unravel_index(tier, self.shape)
            tiers.append(tier[np.lexsort((tier, start_of, duration_of))])
        return np.concatenate(tiers)


def _spread_ranks(points: Floats) -> Floats:
    """Rank points so that each is the farthest from those before it."""
    points = points.reshape(len(points), points.size // len(points))
    ranks = np.full(len(points), float(min(len(points), 500)))  # past 500, all are equally fine
    distance = np.full(len(points), np.inf)
    for rank in range(int(ranks[0])):
        pick = distance.argmax()
        ranks[pick] = rank
        distance = np.minimum(distance, ((points - points[pick]) ** 2).sum(axis=1))
    return ranks


def read_days(scenario: Scenario, name: str, given: Days) -> tuple[int, ...]:
    """Read `starts` (which may be dates) or `durations`, sorted and without repeats."""
    kind = Day(high=scenario.days - 1) if name == "starts" else Whole(low=1)
    days: set[int] = set()
    for part in re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given:
        ends = part.split(":") if isinstance(part, str) else [part]
        first, last = (kind.option(name, end, scenario.start_date) for end in (ends * 2)[:2])
        if len(ends) > 3 or last < first:
            raise InputError(
                problem(name, f"{part!r} is not a range; write FIRST:LAST:STEP, lowest first")
            )
        days.update(range(first, last + 1, Whole(low=1).option(name, ends[2]) if ends[2:] else 1))
    if not days:
        raise InputError(f"{name}: is empty; give a list like 30,60 or a range like 1:100:5")
    return tuple(sorted(days))


def baseline_peak_days(scenario: Scenario) -> list[float]:
    """The days of the baseline's peaks, from the first."""
    return [peak.day for peak in trajectory(scenario.without_doses()).tally.cases.peaks]


def default_starts(scenario: Scenario, kind: str = "default") -> range:
    """Day 1 to the baseline's second peak; the paper's metapopulation grid stops half way."""
    if kind not in GRIDS:
        raise InputError(f"grid: {kind!r} is unknown; {suggest(kind, GRIDS)}")
    peaks = baseline_peak_days(scenario)
    if len(peaks) < 2:
        raise InputError(
            f"starts: they run to the baseline's second peak by default, and it has none within "
            f"{scenario.days} days; run more days, or give the starts, "
            f"like 1:{scenario.days // 2 or 1}"
        )
    halfway = kind == "paper" and isinstance(scenario, MetapopScenario)
    return range(1, max(int((peaks[0] + peaks[1]) / 2 if halfway else peaks[1]), 1) + 1)


def default_durations(scenario: Scenario) -> range:
    """30 to 120 days by 30, or for SIRS every duration from 30 to 150."""
    return range(30, 121, 30) if isinstance(scenario, MetapopScenario) else range(30, 151)


def make_grid(
    scenario: Scenario,
    starts: Days | None = None,
    durations: Days | None = None,
    priority_step: float | str | None = None,
    *,
    priorities: Sequence[Sequence[float]] | None = None,
    kind: str = "default",
) -> Grid:
    """A grid for `sweep`. An axis that is not given takes the scenario's default.

    Priorities are all positive multiples of `priority_step` that sum to 1, unless `priorities`
    lists them. With `kind="paper"` the default starts stop half way between the first two peaks.
    """
    if kind not in GRIDS or starts is None:
        starts = default_starts(scenario, kind)
    days = read_days(scenario, "starts", starts)
    lengths = read_days(
        scenario, "durations", default_durations(scenario) if durations is None else durations
    )
    ages, parts = len(scenario.ages), _parts(scenario, priority_step, priorities)
    count = len(priorities) if priorities else math.comb(parts - 1, ages - 1) if ages else 1
    if (size := len(days) * len(lengths) * count) > MAX_STRATEGIES:
        raise InputError(
            f"grid: has {size:,} strategies and the limit is {MAX_STRATEGIES:,}; "
            "take larger steps, "
            "or use rebound optimize"
        )
    if not isinstance(scenario, MetapopScenario):
        return Grid(days, lengths, ((),))
    if priorities:
        checked = (scenario.with_values(priority=list(weights)) for weights in priorities)
        return Grid(days, lengths, tuple(one.by_age(one.campaign.priority) for one in checked))
    cuts = itertools.combinations(range(1, parts), ages - 1)
    shares = (
        tuple((b - a) / parts for a, b in itertools.pairwise((0, *cut, parts))) for cut in cuts
    )
    return Grid(days, lengths, tuple(shares))


def _parts(scenario: Scenario, step: float | str | None, listed: object) -> int:
    """Into how many equal parts the priorities divide 1."""
    ages = len(scenario.ages)
    if step is None and (listed or not ages):
        return 1
    if not ages or listed:
        cause = "the priority is already fixed" if listed else "a SIRS scenario has no age groups"
        raise InputError(f"priority step: {cause}; leave it out")
    size = Number(low=1e-4, high=1).option(
        "priority step", DEFAULT_PRIORITY_STEP if step is None else step
    )
    parts: int = round(1 / size)
    if abs(parts * size - 1) > 1e-3:
        raise InputError(
            f"priority step: {size:g} does not divide 1; use 0.2, 0.1, 0.05 or the like"
        )
    if parts < ages:
        raise InputError(
            f"priority step: {size:g} is too coarse for {ages} ages; use 1/{ages} or less"
        )
    return parts

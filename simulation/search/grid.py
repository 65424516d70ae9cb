"""The strategies of a sweep, and the order to run them in."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from simulation.compare import has_later_wave
from simulation.errors import InputError
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fields import Day, Number, Whole
from simulation.search.evaluate import strategy_model
from simulation.search.space import Axis, NumberAxis, PriorityAxis, Space
from simulation.support.messages import problem
from simulation.support.suggestions import suggest

MAX_STRATEGIES = 2_000_000
GRIDS = ("default", "paper")
DEFAULT_PRIORITY_STEP = 0.1

Days = str | Iterable[int]  # "1:266:1" with both ends included, "30,60", or the numbers


@dataclass(frozen=True)
class Grid:
    """Every start × duration × priority × each further axis. An index counts in that order.

    Attributes:
        starts: Days.
        durations: Days.
        priorities: Weights by age; one empty tuple for SIRS.

    Example:
        >>> simulation.make_grid(simulation.load_scenario("sirs"), "1:21:10", "30").starts
        (1, 11, 21)
    """

    starts: tuple[int, ...]
    durations: tuple[int, ...]
    priorities: tuple[tuple[float, ...], ...]
    more: tuple[NumberAxis, ...] = ()

    @property
    def space(self) -> Space:
        """Its axes. A model without ages has none for priorities."""
        axes: list[Axis] = [*timing_axes(self.starts, self.durations)]
        if self.priorities[0]:
            axes.append(PriorityAxis(self.priorities))
        return Space([*axes, *self.more])

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of starts, durations and priorities."""
        return len(self.starts), len(self.durations), len(self.priorities)

    def __len__(self) -> int:
        return math.prod(self.shape) * math.prod(len(axis.values) for axis in self.more)


def timing_axes(starts: tuple[int, ...], durations: tuple[int, ...]) -> tuple[Axis, Axis]:
    """The two axes that every campaign has."""
    return (
        NumberAxis("campaign.start", starts, whole=True),
        NumberAxis("campaign.duration", durations, whole=True, refinement=0.5),
    )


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
    return [peak.day for peak in strategy_model(scenario).baseline_run.tally.cases.peaks]


def default_starts(scenario: Scenario, kind: str = "default") -> range:
    """Day 1 to the baseline's second peak, or to its only one. The paper's grid stops half way."""
    if kind not in GRIDS:
        raise InputError(f"grid: {kind!r} is unknown; {suggest(kind, GRIDS)}")
    peaks = baseline_peak_days(scenario)
    if peaks and not has_later_wave(strategy_model(scenario)):
        return range(1, max(int(peaks[0]), 1) + 1)
    if len(peaks) < 2:
        raise InputError(
            f"starts: they run to the baseline's second peak by default, and it has none within "
            f"{scenario.days} days; run more days, or give the starts, "
            f"like 1:{scenario.days // 2 or 1}"
        )
    halfway = kind == "paper" and model_type(scenario).paper_grid_stops_halfway
    return range(1, max(int((peaks[0] + peaks[1]) / 2 if halfway else peaks[1]), 1) + 1)


def make_grid(
    scenario: Scenario,
    starts: Days | None = None,
    durations: Days | None = None,
    priority_step: float | str | None = None,
    *,
    priorities: Sequence[Sequence[float]] | None = None,
    kind: str = "default",
) -> Grid:
    """Lay out the strategies of a sweep. An axis that is not given takes the default.

    Args:
        scenario: The scenario to sweep.
        starts: Days or dates: numbers, or text like "1:266:7". By default, day 1 to the baseline's
            second peak.
        durations: Days, given likewise.
        priority_step: Priorities are all its positive multiples that sum to 1.
        priorities: Weights by age to use instead.
        kind: "paper" stops the default starts half way between the first two peaks.

    Returns:
        A `Grid`.

    Example:
        >>> spain = simulation.load_scenario("spain")
        >>> len(simulation.make_grid(spain, "1:91:30", [30, 60], 0.25))
        24
    """
    if kind not in GRIDS or starts is None:
        starts = default_starts(scenario, kind)
    days = read_days(scenario, "starts", starts)
    lengths = read_days(
        scenario,
        "durations",
        model_type(scenario).default_durations if durations is None else durations,
    )
    ages, parts = len(scenario.ages), _parts(scenario, priority_step, priorities)
    count = len(priorities) if priorities else math.comb(parts - 1, ages - 1) if ages else 1
    if (size := len(days) * len(lengths) * count) > MAX_STRATEGIES:
        raise InputError(
            f"grid: has {size:,} strategies and the limit is {MAX_STRATEGIES:,}; "
            "take larger steps, "
            "or use rebound optimize"
        )
    if not ages:
        return Grid(days, lengths, ((),))
    if priorities:
        checked = (scenario.with_values(priority=list(weights)) for weights in priorities)
        return Grid(days, lengths, tuple(one.strategy.priority for one in checked))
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
        cause = "the priority is already fixed" if listed else "the scenario has no age groups"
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

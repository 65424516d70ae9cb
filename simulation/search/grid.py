"""The strategies of a sweep, and the axes that they lie on."""

import itertools
import math
from dataclasses import dataclass, field

from simulation.models.contact_cuts import START, varies_restriction
from simulation.scenario import Scenario
from simulation.search.evaluate import CONTACT_DAYS, DOSES
from simulation.search.space import NO_DOSES, Axis, NumberAxis, PriorityAxis, Space
from simulation.support.reprs import counted, first_few, tagged


@dataclass(frozen=True)
class Search:
    """How a sweep chooses from its grid, where it does not run all of it."""

    strategies: int  # each is run under every assumption
    seed: int = 0
    objectives: tuple[str, ...] = ()  # none stands for the default ones
    caps: tuple[tuple[str, float], ...] = ()
    free_priority: bool = False  # any weights by age, and not the grid's
    # Whether it steers towards what can be advised. One that began without that resumes without it.
    advised: bool = field(default=True, compare=False, repr=False)


@dataclass(frozen=True)
class Grid:
    """What a sweep runs. Its length is the number of runs.

    Attributes:
        starts: The start days.
        durations: The lengths of the campaign.
        priorities: Weights by age.
        more: Other axes, each with a `key` and `values`. An index counts the last axis fastest.
        search: None where every combination is run, and else how they are chosen.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> len(simulation.make_grid(sirs, "1:10", "30,60", coverages="10%,30%"))
        40
    """

    starts: tuple[int, ...]
    durations: tuple[int, ...]
    priorities: tuple[tuple[float, ...], ...]
    more: tuple[NumberAxis, ...] = ()
    search: Search | None = None

    def __repr__(self) -> str:
        starts, durations, priorities = self.shape
        axes = [counted(starts, "start"), counted(durations, "duration")]
        if self.search and self.search.free_priority:
            axes.append("any priority")
        elif self.priorities[0]:
            axes.append(counted(priorities, "priority", "priorities"))
        axes = axes * self.vaccinates
        axes += [f"{len(axis.values)} of {axis.key}" for axis in self.more if axis != NO_DOSES]
        runs = counted(len(self), "run")
        return tagged(self, f"a search of {runs}" if self.search else runs, first_few(axes, 5))

    @property
    def space(self) -> Space:
        """The grid's axes. A model without ages has none for priorities."""
        axes: list[Axis] = [*timing_axes(self.starts, self.durations)]
        if self.priorities[0]:
            free = bool(self.search and self.search.free_priority)
            axes.append(PriorityAxis(self.priorities, free))
        return Space([*axes, *self.more])

    @property
    def choices(self) -> Space:
        """The axes that a planner decides."""
        assumed = [axis for axis in self.more if axis.assumed]
        return Space([axis for axis in self.space.axes if axis not in assumed])

    @property
    def assumptions(self) -> list[dict[str, float]]:
        """Each combination of the assumed values, by key. Without any, one empty combination."""
        axes = {axis.key: axis.values for axis in self.more if axis.assumed}
        return [dict(zip(axes, one, strict=True)) for one in itertools.product(*axes.values())]

    @property
    def keys(self) -> list[str]:
        """The keys of the axes in `more`."""
        return [axis.key for axis in self.more]

    @property
    def vaccinates(self) -> bool:
        """Whether its strategies have a campaign. They do not in a sweep of restrictions alone."""
        return NO_DOSES not in self.more

    @property
    def restricts(self) -> bool:
        """Whether it varies the restriction."""
        return any(map(varies_restriction, self.keys))

    @property
    def start_axis(self) -> NumberAxis:
        """The campaign's starts, or the restriction's if only those are varied."""
        moved = (one for one in self.more if one.key == START and len(self.starts) == 1)
        return next(moved, NumberAxis("campaign.start", self.starts, whole=True))

    @property
    def varied_costs(self) -> tuple[str, ...]:
        """The costs in which its strategies differ."""
        sized = any(
            varies_restriction(one.key) and one.key != START and one.values[1:] for one in self.more
        )
        return (DOSES,) * self.varies_doses + (CONTACT_DAYS,) * sized

    @property
    def varies_doses(self) -> bool:
        """Whether the grid's strategies differ in their supply of doses."""
        return any(
            axis.sets_doses and (len(axis.values) > 1 or axis.key == "campaign.rate")
            for axis in self.more
        )

    def objectives(self, scenario: Scenario, later_wave: bool) -> tuple[str, ...]:
        """The default objectives by which the grid's strategies are judged."""
        if self.search and self.search.objectives:
            return self.search.objectives
        burden = "deaths" if scenario.has_deaths else "infections"
        return ("next_peak" if later_wave else "highest", burden, *self.varied_costs)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of starts, durations and priorities."""
        return len(self.starts), len(self.durations), len(self.priorities)

    def __len__(self) -> int:
        if self.search:
            assumed = (len(axis.values) for axis in self.more if axis.assumed)
            return self.search.strategies * math.prod(assumed)
        return math.prod(self.shape) * math.prod(len(axis.values) for axis in self.more)


def timing_axes(starts: tuple[int, ...], durations: tuple[int, ...]) -> tuple[Axis, Axis]:
    """The two axes that every campaign has."""
    return (
        NumberAxis("campaign.start", starts, whole=True),
        NumberAxis("campaign.duration", durations, whole=True, refinement=0.5),
    )

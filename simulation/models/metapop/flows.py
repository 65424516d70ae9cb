"""The terms in which `structure` writes the course of the disease, and the rules of that table."""

import dataclasses
import enum
import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from simulation.support.reprs import tagged

INFECTION = "infection"  # as a rate: the force of infection, which changes every day
REST = "rest"  # as a share: 1 minus the shares of the other flows out of the compartment


class Status(enum.IntEnum):
    """Vaccination status, which is also the index along an array's status axis."""

    UNVACCINATED = 0
    PROTECTED = 1  # by a dose
    WANED = 2  # as susceptible as the unvaccinated, but still protected from severe disease


@dataclass(frozen=True)
class Flow:
    """People who move from one compartment to another. They keep their age and patch.

    The flows out of one compartment have one rate, and split those who leave by their shares. S is
    the exception: each flow out of it has its own rate, and infection takes its people first.
    """

    source: str
    target: str
    rate: str | float  # the daily probability of leaving `source`, by age
    share: str | float = REST  # of those who leave, the share that takes this flow, by status too
    status: Status | None = None  # in S only: the one status that the flow takes people from
    new_status: Status | None = None  # into S only: their status there, if it changes
    # The field of the scenario that says in how many stages `source` is left. People enter the
    # first, and leave each at `rate`. Only a compartment's one way out, or waning, can have stages.
    stages: str | None = None


@dataclass(frozen=True, eq=False)
class Structure:
    """A whole course of the disease. S is its first compartment, and CH its last."""

    compartments: Mapping[str, str]  # what each one means, by name
    flows: tuple[Flow, ...]
    infectiousness: Mapping[str, str | float]
    prevalence: Mapping[str, tuple[str, ...]]
    incidence: Mapping[str, tuple[tuple[str, str], ...]]
    stage_counts: Mapping[str, int] = field(default_factory=dict)  # by field, where above 1

    def __repr__(self) -> str:
        return tagged(self, ", ".join(self.compartments))

    def __post_init__(self) -> None:
        """Refuse a table that the engines would run wrongly."""
        order = list(self.compartments)
        for flow in self.flows:
            if flow.target != "S" and order.index(flow.target) <= order.index(flow.source):
                raise ValueError(f"{flow} must lead to S, or to a compartment that is listed later")
            if flow.target != "S" and flow.new_status is not None:
                raise ValueError(f"{flow} changes a status, which only a flow into S may do")
            if any(
                not isinstance(one, str) and not 0 <= one <= 1 for one in (flow.rate, flow.share)
            ):
                raise ValueError(f"{flow} must have a rate and a share from 0 to 1")
        for name in self.course:
            exits = self.exits(name)
            if exits and [flow.share for flow in exits].count(REST) != 1:
                raise ValueError(f"exactly one flow out of {name} must have the share REST")
            if math.fsum(f.share for f in exits if not isinstance(f.share, str)) > 1:
                raise ValueError(f"the shares of the flows out of {name} add up to more than 1")
            if len({flow.rate for flow in exits}) > 1 or any(f.status is not None for f in exits):
                raise ValueError(f"the flows out of {name} must have one rate, for every status")
            if exits[1:] and any(flow.stages for flow in exits):
                raise ValueError(f"{name} has stages, so it must have only one way out")
        countable = [(flow.source, flow.target) for flow in self.flows if flow.source != "S"]
        for name, counted in self.incidence.items():
            if any(pair not in countable for pair in counted):
                raise ValueError(f"{name} must count flows of the table, from among {countable}")

    @property
    def course(self) -> tuple[str, ...]:
        """The compartments of those who are or were infected: all but S and CH."""
        return tuple(self.compartments)[1:-1]

    @property
    def carriers(self) -> tuple[str, ...]:
        """The compartments that are infectious, or that lead to one that is."""
        found = set(self.infectiousness)
        for name in reversed(self.course):
            if any(flow.target in found for flow in self.exits(name)):
                found.add(name)
        return tuple(name for name in self.course if name in found)

    @property
    def readings(self) -> tuple[str, ...]:
        """The names of all readings: prevalence, and then incidence."""
        return (*self.prevalence, *self.incidence)

    def exits(self, compartment: str) -> list[Flow]:
        """The flows out of a compartment."""
        return [flow for flow in self.flows if flow.source == compartment]

    def stages(self, compartment: str, status: Status | None) -> int:
        """In how many stages the people of a compartment and status are kept."""
        own = (flow for flow in self.exits(compartment) if flow.status in (None, status))
        return max((self.stage_counts.get(flow.stages or "", 1) for flow in own), default=1)

    def with_stages(self, value_of: Callable[[str], int]) -> "Structure":
        """The table with the numbers of stages that `value_of` gives for each flow's field."""
        keys = (flow.stages for flow in self.flows if flow.stages)
        counts = {key: value_of(key) for key in keys if value_of(key) > 1}
        return self if counts == self.stage_counts else _staged(self, tuple(counts.items()))


@functools.lru_cache(maxsize=16)  # layouts and warm-ups are cached by the identity of their table
def _staged(structure: Structure, counts: tuple[tuple[str, int], ...]) -> Structure:
    return dataclasses.replace(structure, stage_counts=dict(counts))

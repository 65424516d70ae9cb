"""The terms in which `structure` writes the course of the disease, and the rules of that table."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Structure:
    """A whole course of the disease. S is its first compartment, and CH its last."""

    compartments: Mapping[str, str]  # what each one means, by name
    flows: tuple[Flow, ...]
    infectiousness: Mapping[str, str | float]
    prevalence: Mapping[str, tuple[str, ...]]
    incidence: Mapping[str, str]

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
        for name in self.course:
            exits = self.exits(name)
            if exits and [flow.share for flow in exits].count(REST) != 1:
                raise ValueError(f"exactly one flow out of {name} must have the share REST")
            if len({flow.rate for flow in exits}) > 1 or any(f.status is not None for f in exits):
                raise ValueError(f"the flows out of {name} must have one rate, for every status")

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

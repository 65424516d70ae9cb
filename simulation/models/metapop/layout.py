"""The rows in which an engine keeps its people, derived from the table of flows.

A row is one compartment with one status, as an array of (age, patch, member). A member is one
of the runs that advance side by side: a strategy or a set of parameters in a batch, or one of a
block of stochastic replicates. Where a flow has stages, its source has a row for each. The later
stages come last among the rows of S and of the course, so the first three rows are S by status.

The work of a day grows with the rows, so there are three layouts, which give the same results:

- `every_row` keeps each compartment and status apart. A single run uses it.
- `merged_rows` merges the statuses of those who are no longer infectious. Their status only
  decides their fate, so it is decided as they stop being infectious, and each fate has its own
  rows. Replicates use it.
- `feedback_rows` also leaves out those who will die, since no later infection depends on them.
  A batch uses it, and counts its cases and deaths in a small copy of the full model, which is
  summed over patches (`chain.Ledger`).
"""

import functools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulation.models.metapop.flows import INFECTION, REST, Flow, Status, Structure
from simulation.models.metapop.rates import Rates
from simulation.support.arrays import Floats


class Row(NamedTuple):
    """People who are kept together: those of one status, or those of any status with one fate."""

    compartment: str
    status: Status | None
    fate: tuple[Flow, ...] = ()  # where statuses are merged: the flows that its people will take
    stage: int = 0

    @property
    def name(self) -> str:
        """Such as `I_protected`, or `PH_HD_D` for those in PH who will go to HD and then to D."""
        parts = (
            [flow.target for flow in self.fate]
            if self.status is None
            else [self.status.name.lower()]
        )
        return "_".join([self.compartment, *parts, *[str(self.stage + 1)] * (self.stage > 0)])


class Move(NamedTuple):
    """A flow between two rows. Its share of those who leave is the product over `branches`."""

    source: Row
    target: Row
    rate: str | float
    branches: tuple[Flow, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows of an engine's state, and the moves between them."""

    structure: Structure
    susceptible: tuple[Row, ...]  # the rows of S
    course: tuple[Row, ...]  # the rows of those who are or were infected
    infections: tuple[Move, ...]  # one for each row of S
    waning: tuple[Move, ...]  # between rows of S
    progression: tuple[Move, ...]  # out of the rows of `course`

    @property
    def rows(self) -> tuple[Row, ...]:
        """All rows, in the order of the state."""
        return (*self.susceptible, *self.course)

    @functools.cached_property
    def rows_with_shielded(self) -> tuple[Row, ...]:
        """All rows, and then one of CH for each row of S."""
        return (*self.rows, *(row._replace(compartment="CH") for row in self.susceptible))

    @functools.cached_property
    def statuses(self) -> list[int]:
        """The status of each row of S."""
        return [int(row.status or 0) for row in self.susceptible]

    @functools.cached_property
    def cases(self) -> Floats:
        """For each row of `course`, 1 if its people are cases, and else 0."""
        return self.among(self.structure.prevalence["cases"])

    def levels(self, rates: Rates) -> tuple[int, ...]:
        """The protection level of each row of S."""
        return tuple(rates.level[status] for status in self.statuses)

    @functools.cached_property
    def immune(self) -> list[int]:
        """The numbers of the rows whose people will lose their immunity or their protection."""
        ending = [flow for flow in self.structure.flows if flow.new_status is Status.WANED]
        return [
            number
            for number, row in enumerate(self.rows)
            if any(f.source == row.compartment and f.status in (None, row.status) for f in ending)
        ]

    def rate(self, row: Row) -> str | float:
        """The daily probability of leaving a row of `course`."""
        exits = self.structure.exits(row.compartment)
        return exits[0].rate if exits else 0.0

    def share(self, move: Move, rates: Rates) -> Floats:
        """The share of those who leave its source that a move takes, as (age, member)."""
        share: Floats = self._shares(move.branches, rates)[move.source.status or 0]
        return share

    def _shares(self, branches: tuple[Flow, ...], rates: Rates) -> Floats:
        """The probability of taking all of these flows, as (status, age, member)."""
        product = rates.by_status(1.0)
        for flow in branches:
            if flow.share == REST:
                others = (one.share for one in self.structure.exits(flow.source) if one is not flow)
                product *= 1 - sum(map(rates.by_status, others))
            else:
                product *= rates.by_status(flow.share)
        return product

    def among(self, compartments: Collection[str]) -> Floats:
        """For each row of `course`, 1 if it is in one of these compartments, and else 0."""
        return np.array([row.compartment in compartments for row in self.course], float)

    def fill(self, people: Floats, rates: Rates, by_stage: Floats | None = None) -> Floats:
        """People by (compartment, status, age, patch, member), in the `rows_with_shielded`.

        `by_stage` has the share of each stage, with that as a first axis. Without it they are even.
        """
        names = list(self.structure.compartments)
        rows = []
        for row in self.rows_with_shielded:
            number = names.index(row.compartment)
            cells = people[number]
            stages = self.structure.stages(row.compartment.replace("CH", "S"), row.status)
            if stages > 1:
                cells = cells * (1 / stages if by_stage is None else by_stage[row.stage, number])
            if row.status is None:
                rows.append((cells * self._shares(row.fate, rates)[:, :, None]).sum(axis=0))
            else:
                rows.append(cells[row.status])
        return np.array(np.broadcast_arrays(*rows))

    def by_stage(self, people: Floats) -> Floats:
        """The `rows_with_shielded` of `every_row`, as (stage, compartment, status, ...)."""
        names = list(self.structure.compartments)
        shape = (len(names), len(Status), *people.shape[1:])
        if not self.structure.stage_counts:
            return people.reshape(1, *shape)
        placed = np.zeros((max(self.structure.stage_counts.values()), *shape))
        for row, cells in zip(self.rows_with_shielded, people, strict=True):
            placed[row.stage, names.index(row.compartment), row.status] = cells
        return placed

    def log_escape(self, rates: Rates) -> Floats:
        """The log probability that one contact with a person in a row of `course` does not infect.

        The axes are (protection level of the susceptible person, row, member).
        """
        infectious = list(self.structure.infectiousness)
        weights = np.zeros((len(rates.log_escape), len(self.course), rates.members))
        for number, row in enumerate(self.course):
            if row.compartment in infectious:
                weights[:, number] = rates.log_escape[
                    :, infectious.index(row.compartment), row.status
                ]
        return weights

    def readout(self, rates: Rates) -> Floats:
        """The weight of each row of `course` in each reading, as (age, member, reading, row).

        Applied to one day's state, a reading of incidence gives the figure of the day after.
        """
        one = rates.by_age(1.0)[..., None]
        weights = [one * self.among(parts) for parts in self.structure.prevalence.values()]
        weights += [self.taking(flows, rates) for flows in self.structure.incidence.values()]
        return np.stack(weights, axis=2)

    def taking(self, flows: Collection[tuple[str, str]], rates: Rates) -> Floats:
        """The daily probability of taking one of these flows, which are pairs of (from, to).

        The axes are (age, member, row of `course`).
        """
        weights = np.zeros((*rates.latency_rate.shape, len(self.course)))
        for source in dict(flows):
            for number, moves in self._ways_out[source]:
                taken = [move for move in moves if (source, move.target.compartment) in flows]
                weights[..., number] = rates.by_age(moves[0].rate)
                if len(taken) < len(moves):
                    weights[..., number] *= sum(self.share(move, rates) for move in taken)
        return weights

    @functools.cached_property
    def _ways_out(self) -> dict[str, list[tuple[int, list[Move]]]]:
        """By compartment, the number in `course` of each row that people leave, with its moves."""
        found: dict[str, list[tuple[int, list[Move]]]] = {n: [] for n in self.structure.course}
        for number, row in enumerate(self.course):
            if moves := [move for move in self.progression if move.source == row]:
                found[row.compartment].append((number, moves))
        return found

    def infectious_days(self, rates: Rates) -> Floats:
        """The mean days that an infection spends in each infectious compartment.

        The axes are (infectious compartment, status, age, member). A stay without end counts as 0.
        """
        reached = {flow.target: rates.by_status(1.0) for flow in self.structure.exits("S")}
        days = {}
        for name in self.structure.carriers:
            exits = self.structure.exits(name)
            rate = rates.by_age(exits[0].rate)
            leaving = reached.get(name, 0) * (rate > 0)
            days[name] = leaving / np.where(rate > 0, rate, 1)
            for flow in exits:
                arriving = leaving * self._shares((flow,), rates)
                reached[flow.target] = reached.get(flow.target, 0) + arriving
        return np.array([days[name] for name in self.structure.infectiousness])


@functools.lru_cache(maxsize=8)
def every_row(structure: Structure) -> Layout:
    """A row for each compartment and status."""
    return _layout(structure, merged=())


@functools.lru_cache(maxsize=8)
def merged_rows(structure: Structure) -> Layout:
    """Statuses merged in each compartment after which status no longer matters."""
    merged: list[str] = []
    for name in reversed(structure.course):
        exits = structure.exits(name)
        forgets = all(flow.target in merged or flow.new_status is not None for flow in exits)
        if forgets and name not in structure.carriers:
            merged.append(name)
    return _layout(structure, merged)


@functools.lru_cache(maxsize=8)
def feedback_rows(structure: Structure) -> Layout:
    """The merged rows that later infections depend on."""
    whole = merged_rows(structure)
    kept = [
        row
        for row in whole.rows
        if row.status is not None or any(flow.new_status is not None for flow in row.fate)
    ]
    course = tuple(row for row in whole.course if row in kept)
    moves = tuple(move for move in whole.progression if move.target in kept)
    return Layout(structure, whole.susceptible, course, whole.infections, whole.waning, moves)


def _layout(structure: Structure, merged: Collection[str]) -> Layout:
    def fates(compartment: str) -> list[tuple[Flow, ...]]:
        """Every way from a merged compartment to death, or back to a row with a status."""
        ways = [
            (flow, *later)
            for flow in structure.exits(compartment)
            for later in (fates(flow.target) if flow.target in merged else [()])
        ]
        return ways or [()]

    def rows(compartment: str) -> list[Row]:
        if compartment in merged:
            return [Row(compartment, None, fate) for fate in fates(compartment)]
        return [Row(compartment, status) for status in Status]

    def with_later_stages(first: list[Row]) -> list[Row]:
        stages = ((row, structure.stages(row.compartment, row.status)) for row in first)
        return first + [row._replace(stage=n) for row, count in stages for n in range(1, count)]

    def moves(row: Row) -> Iterator[Move]:
        is_last = row.stage + 1 == structure.stages(row.compartment, row.status)
        for move in ways_out(row):
            leaves = is_last or move.rate == INFECTION
            yield move if leaves else move._replace(target=row._replace(stage=row.stage + 1))

    def ways_out(row: Row) -> Iterator[Move]:
        if row.status is None:  # its fate is decided, so it has one move at most
            for flow in row.fate[:1]:
                status = None if flow.target in merged else flow.new_status
                yield Move(row, Row(flow.target, status, row.fate[1:]), flow.rate)
            return
        for flow in structure.exits(row.compartment):
            if flow.status not in (None, row.status):
                continue
            status = row.status if flow.new_status is None else flow.new_status
            for target in rows(flow.target):
                if target.status in (None, status):
                    yield Move(row, target, flow.rate, branching(flow, *target.fate))

    def branching(*flows: Flow) -> tuple[Flow, ...]:
        return tuple(f for f in flows if f.source != "S" and len(structure.exits(f.source)) > 1)

    susceptible = with_later_stages(rows("S"))
    course = with_later_stages([row for name in structure.course for row in rows(name)])
    from_susceptible = [move for row in susceptible for move in moves(row)]
    return Layout(
        structure,
        tuple(susceptible),
        tuple(course),
        tuple(move for move in from_susceptible if move.rate == INFECTION),
        tuple(move for move in from_susceptible if move.rate != INFECTION),
        tuple(move for row in course for move in moves(row)),
    )

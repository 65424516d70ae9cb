"""A day's doses, compiled with numba. Tests hold it to `doses` at 1e-10.

A cell is one age in one patch, and `b` counts the members of a batch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulation.models.metapop.compiling import Compiled
from simulation.models.metapop.doses import Dosing, Supply, open_on
from simulation.models.metapop.flows import Status
from simulation.support.arrays import Floats, Mask, aligned

_UNVACCINATED, _PROTECTED, _WANED = map(int, Status)
_STATUSES = len(Status)


class DoseArrays(NamedTuple):
    """The fields of every `Supply`, stacked along a first axis, and the counts of a `Dosing`."""

    is_open: Mask
    daily: Floats
    new_round: Mask
    weights: Floats  # (supply, cell, member)
    takes_waned: Mask
    open_to_all: Mask
    ceiling: Floats  # (supply, cell): infinite where there is none
    this_round: Floats  # (supply, cell, member)
    residents: Floats  # (cell)
    given: Floats  # (age, member)
    without_effect: Floats
    taken: Floats  # today's: (unvaccinated or waned, cell, member)
    scratch: tuple[Floats, ...]  # five arrays of (cell, member)


@Compiled
def _share_out(supply: Floats, weights: Floats, room: Floats, doses: Floats) -> None:
    """As `doses.share_out`, into `doses`."""
    cells, members = room.shape
    level = np.zeros(members)
    given = np.zeros(members)
    open_weight = np.zeros(members)
    still_open = np.zeros(members)
    for cell in range(cells):
        for b in range(members):
            open_weight[b] += weights[cell, b] if room[cell, b] > 0 else 0.0
    unsettled = 1
    while unsettled:
        for b in range(members):
            if open_weight[b] > 0:
                level[b] += (supply[b] - given[b]) / open_weight[b]
            given[b] = still_open[b] = 0.0
        for cell in range(cells):
            for b in range(members):
                offered = weights[cell, b] * level[b]
                doses[cell, b] = min(offered, room[cell, b])
                given[b] += doses[cell, b]
                still_open[b] += weights[cell, b] if offered < room[cell, b] else 0.0
        unsettled = 0
        for b in range(members):
            settled = still_open[b] >= open_weight[b] or still_open[b] == 0
            open_weight[b] = 0.0 if settled else still_open[b]
            unsettled += not settled


@Compiled
def offer(
    doses: DoseArrays, day: int, susceptible: Floats, risk: Floats, level: tuple[int, ...]
) -> bool:
    """As `Dosing.offer`. `susceptible` and `risk` are (status or level, cell, member)."""
    taken = doses.taken
    unvaccinated, waned, pool, room, given = doses.scratch
    cells, members = pool.shape
    patches = cells // len(doses.given)
    any_open = False
    for n in range(len(doses.is_open)):
        if not (0 <= day < doses.is_open.shape[1] and doses.is_open[n, day]):
            continue
        if not any_open:
            taken.fill(0.0)
        any_open = True
        _spare(susceptible[_UNVACCINATED], risk[level[_UNVACCINATED]], taken[0], unvaccinated)
        if doses.takes_waned[n]:
            _spare(susceptible[_WANED], risk[level[_WANED]], taken[1], waned)
        else:
            waned.fill(0.0)
        for cell in range(cells):
            for b in range(members):
                pool[cell, b] = unvaccinated[cell, b] + waned[cell, b]
            for b in range(members if doses.open_to_all[n] else 0):
                protected = susceptible[_PROTECTED, cell, b]
                for stage in range(_STATUSES, len(susceptible)):
                    protected += susceptible[stage, cell, b]
                protected -= risk[level[_PROTECTED], cell, b] * protected
                protected += taken[0, cell, b] + taken[1, cell, b]
                pool[cell, b] = max(doses.residents[cell] - protected, pool[cell, b])
            for b in range(members):
                before = 0.0 if doses.new_round[n, day, b] else doses.this_round[n, cell, b]
                doses.this_round[n, cell, b] = before
                room[cell, b] = min(max(doses.ceiling[n, cell] - before, 0.0), pool[cell, b])
        _share_out(doses.daily[n, day], doses.weights[n], room, given)
        for cell in range(cells):
            age = cell // patches
            for b in range(members):
                share = given[cell, b] / max(pool[cell, b], 1e-300)
                gaining = unvaccinated[cell, b] + waned[cell, b]
                taken[0, cell, b] += share * unvaccinated[cell, b]
                taken[1, cell, b] += share * waned[cell, b]
                doses.this_round[n, cell, b] += given[cell, b]
                doses.given[age, b] += given[cell, b]
                doses.without_effect[age, b] += share * (pool[cell, b] - gaining)
    return any_open


@Compiled
def _spare(susceptible: Floats, risk: Floats, taken: Floats, out: Floats) -> None:
    """Fill `out` with those who escape today's infections, and have not yet taken a dose today."""
    for cell in range(len(out)):
        for b in range(out.shape[1]):
            spared = susceptible[cell, b] - risk[cell, b] * susceptible[cell, b]
            out[cell, b] = max(spared - taken[cell, b], 0.0)


@Compiled
def protect(taken: Floats, susceptible: Floats) -> None:
    """As `Dosing.protect`. `susceptible` is (status, cell, member)."""
    for n, status in enumerate((_UNVACCINATED, _WANED)):
        for cell in range(taken.shape[1]):
            for b in range(taken.shape[2]):
                left = susceptible[status, cell, b] - taken[n, cell, b]
                susceptible[status, cell, b] = max(left, 0.0)
                susceptible[_PROTECTED, cell, b] += taken[n, cell, b]


class CompiledDosing(Dosing):
    """Keeps its supplies and counts in `arrays`, which compiled code can take."""

    def __init__(
        self,
        supplies: Sequence[Supply],
        residents: Floats,
        members: int,
        earlier: Dosing | None = None,
    ) -> None:
        super().__init__(supplies, residents, members, earlier)
        steps = max((len(one.is_open) for one in supplies), default=0)

        def stacked(values: Sequence[object], *shape: int, kind: type = float) -> np.ndarray:
            table: np.ndarray = np.empty((len(supplies), *shape), kind)
            for number, value in enumerate(values):
                table[number] = value
            return table

        def by_cell(values: Sequence[object], width: int) -> Floats:
            table = stacked(values, *residents.shape, width)
            return table.reshape(len(supplies), residents.size, width)

        self.arrays = DoseArrays(
            stacked([one.is_open for one in supplies], steps, kind=bool),
            stacked([one.daily for one in supplies], steps, members),
            stacked([one.new_round for one in supplies], steps, members, kind=bool),
            by_cell([one.weights for one in supplies], members),
            stacked([one.takes_waned for one in supplies], kind=bool),
            stacked([one.open_to_all for one in supplies], kind=bool),
            by_cell([np.inf if one.ceiling is None else one.ceiling for one in supplies], 1)[
                ..., 0
            ],
            by_cell([self._this_round.get(one.number, 0.0) for one in supplies], members),
            residents.ravel().copy(),
            self.given,
            self.without_effect,
            aligned((2, residents.size, members)),
            tuple(aligned((5, residents.size, members))),
        )

    def offer(self, day: int, susceptible: Floats, risk: Floats, level: Sequence[int]) -> bool:
        if not open_on(self.supplies, day):
            return False
        return bool(offer(self.arrays, day, _by_cell(susceptible), _by_cell(risk), level))

    def protect(self, susceptible: Floats) -> None:
        protect(self.arrays.taken, _by_cell(susceptible))


def _by_cell(values: Floats) -> Floats:
    return values.reshape(len(values), -1, values.shape[-1])

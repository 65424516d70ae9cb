"""A day's doses, compiled with numba. Tests hold it to `doses` at 1e-10.

Arrays are (cell, member), where a cell is an age in a patch.
"""

import numpy as np

from simulation.models.metapop.compiling import compiled
from simulation.models.metapop.doses import Delivery, Dosing, Vaccinated
from simulation.support.arrays import Floats


@compiled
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


@compiled
def _spare(susceptible: Floats, risk: Floats, out: Floats) -> None:
    """Those who escape today's infections."""
    for cell in range(len(out)):
        for b in range(out.shape[1]):
            out[cell, b] = susceptible[cell, b] - risk[cell, b] * susceptible[cell, b]


@compiled
def _protect(source: Floats, protected: Floats, taken: Floats, total: Floats) -> None:
    """Move people into the protected, and count them."""
    for cell in range(len(source)):
        for b in range(source.shape[1]):
            source[cell, b] = max(source[cell, b] - taken[cell, b], 0.0)
            protected[cell, b] += taken[cell, b]
            total[b] += taken[cell, b]


def _by_cell(values: Floats) -> Floats:
    return values.reshape(-1, values.shape[-1])


class CompiledDosing(Dosing):
    """Makes each pass over the cells one loop, with no arrays in between."""

    def protect(self, vaccinated: Vaccinated, susceptible: Floats, given: Floats) -> None:
        for status, people in vaccinated.protected.items():
            _protect(
                _by_cell(susceptible[status]), _by_cell(susceptible[1]), _by_cell(people), given
            )

    def _spared(self, susceptible: Floats, risk: Floats) -> Floats:
        out = np.empty(susceptible.shape)
        _spare(_by_cell(susceptible), _by_cell(risk), _by_cell(out))
        return out

    def _share_out(self, delivery: Delivery, room: Floats) -> Floats:
        supply = np.full(room.shape[-1], delivery.supply)
        weights = delivery.weights
        if weights.shape != room.shape:
            weights = np.full(room.shape, weights)
        doses = np.empty(room.shape)
        _share_out(supply, _by_cell(weights), _by_cell(room), _by_cell(doses))
        return doses

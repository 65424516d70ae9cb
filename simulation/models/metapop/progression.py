"""The course of an infection, from exposure to recovery or death.

That course is linear and the same in every patch, so a day of it is one small matrix product. It is
kept twice. The *ledger* has every compartment and status, and may be summed over patches. The
*feedback* is by patch, but holds only what later infections depend on.
"""

import functools
from collections.abc import Callable

import numpy as np

from simulation.models.metapop.rates import Rates
from simulation.support.arrays import Floats, aligned

COURSE = ("E", "A", "I", "PH", "PD", "HR", "HD", "R", "D")
COMPARTMENTS = ("S", *COURSE, "CH")
READINGS = {"cases": ("A", "I", "PH", "PD", "HR", "HD"), "icu": ("HR", "HD"), "deaths": ("D",)}
FLOWS = ("new_cases", "admissions")  # read after READINGS: what the coming step will move

# Rows of the feedback. E, A and I have one for each status. The last three are merged over
# statuses, and leave out those who will die, since they never return to S.
E = 0
A = 3
I = 6
WAITING = 9
IN_ICU = 10
RECOVERED = 11
FEEDBACK_ROWS = 12


class Chain:
    """Rows of people who move by a daily matrix, with linear readings of them.

    `state` and `readings` are (row, age, patch, member). New infections enter rows 0 to 2, and no
    reading may depend on those, so tomorrow's readings come out of the same product as its state.
    """

    def __init__(self, moves: Floats, readout: Floats, state: Floats) -> None:
        """`moves` and `readout` are (age, member or 1, to, from)."""
        self._rows = len(state)
        self._matrix = np.concatenate([moves, readout @ moves], axis=2)
        self._now = aligned((self._matrix.shape[2], *state.shape[1:]))
        self._next = aligned(self._now.shape)
        self.state[:] = state
        _product(readout, self.state, self.readings)()
        # Today's product, then tomorrow's. A single run would spend as long on their views.
        self._products = [
            _product(self._matrix, source[: self._rows], out)
            for source, out in ((self._now, self._next), (self._next, self._now))
        ]

    @property
    def whole(self) -> Floats:
        """The state, and under it the readings."""
        return self._now

    @property
    def state(self) -> Floats:
        """People in each row."""
        return self._now[: self._rows]

    @property
    def readings(self) -> Floats:
        """The readings of today's state."""
        return self._now[self._rows :]

    def advance(self, new: Floats) -> None:
        """Move on a day, with `new` infections by status."""
        self._products[0]()
        self._products.reverse()
        self._now, self._next = self._next, self._now
        entering = self._now[:3]
        entering += new


def _product(matrix: Floats, state: Floats, out: Floats) -> Callable[[], object]:
    """A call that fills `out` with the matrix times whatever `state` then holds."""
    ages = len(matrix)
    if matrix.shape[1] == 1:
        by_age = (one.reshape(len(one), ages, -1).transpose(1, 0, 2) for one in (state, out))
        return functools.partial(np.matmul, matrix[:, 0], *by_age)

    def by_member() -> None:
        source = np.ascontiguousarray(state.transpose(1, 3, 0, 2))
        out[:] = (matrix @ source).transpose(2, 0, 3, 1)

    return by_member


def ledger(rates: Rates, people: Floats, chain: type[Chain] = Chain) -> Chain:
    """The ledger of `people`, (COURSE, status, age, patch, member). It reads READINGS and FLOWS."""
    rows = 3 * len(COURSE)
    moves = np.zeros((*rates.latency.shape, rows, rows))
    for status in range(3):
        direct = rates.direct_death[status]
        icu = rates.icu[status]
        fatal = rates.icu_death[status]
        exits: dict[str, tuple[Floats, dict[str, Floats | float]]] = {
            "E": (rates.latency, {"A": 1}),
            "A": (rates.onset, {"I": 1}),
            "I": (rates.removal, {"PD": direct, "PH": icu, "R": 1 - direct - icu}),
            "PH": (rates.admission, {"HD": fatal, "HR": 1 - fatal}),
            "PD": (rates.direct_dying, {"D": 1}),
            "HR": (rates.discharge, {"R": 1}),
            "HD": (rates.icu_dying, {"D": 1}),
            "R": (rates.immunity_loss, {}),
            "D": (np.zeros(1), {}),
        }
        for source, (rate, shares) in exits.items():
            column = 3 * COURSE.index(source) + status
            moves[..., column, column] = 1 - rate
            for target, share in shares.items():
                moves[..., 3 * COURSE.index(target) + status, column] = rate * share
    counted = np.array([[name in parts for name in COURSE] for parts in READINGS.values()], float)
    readout = np.zeros((*moves.shape[:2], len(READINGS) + len(FLOWS), rows))
    readout[..., : len(READINGS), :] = counted.repeat(3, axis=1)
    for row, (source, rate) in enumerate(
        (("A", rates.onset), ("PH", rates.admission)), len(READINGS)
    ):
        first = 3 * COURSE.index(source)
        readout[..., row, first : first + 3] = rate[..., None]
    return chain(moves, readout, people.reshape(rows, *people.shape[2:]))


def feedback_rows(rates: Rates, people: Floats) -> Floats:
    """Merge `people`, which is (COURSE, status, age, patch, member), into the feedback's rows."""
    named = dict(zip(COURSE, people, strict=True))
    waiting = named["PH"] * (1 - rates.icu_death[:, :, None])
    merged = [rows.sum(axis=0) for rows in (waiting, named["HR"], named["R"])]
    return np.array(np.broadcast_arrays(*named["E"], *named["A"], *named["I"], *merged))


def fates(rates: Rates) -> tuple[Floats, Floats]:
    """Daily chances of leaving I for an ICU stay that is survived, and of recovering at home."""
    survives_icu = rates.removal * rates.icu * (1 - rates.icu_death)
    return survives_icu, rates.removal * (1 - rates.direct_death - rates.icu)


def feedback(rates: Rates, rows: Floats) -> Chain:
    """The feedback in the state `rows`. It reads X for each protection level."""
    moves = np.zeros((*rates.latency.shape, FEEDBACK_ROWS, FEEDBACK_ROWS))
    readout = np.zeros((*rates.latency.shape, len(rates.escape), FEEDBACK_ROWS))
    to_icu, to_recovery = fates(rates)
    flows = [(WAITING, IN_ICU, rates.admission), (IN_ICU, RECOVERED, rates.discharge)]
    moves[..., RECOVERED, RECOVERED] = 1 - rates.immunity_loss
    for status in range(3):
        flows += [(E + status, A + status, rates.latency), (A + status, I + status, rates.onset)]
        moves[..., I + status, I + status] = 1 - rates.removal
        moves[..., WAITING, I + status] = to_icu[status]
        moves[..., RECOVERED, I + status] = to_recovery[status]
        readout[..., A + status] = rates.escape[:, 0, status].T
        readout[..., I + status] = rates.escape[:, 1, status].T
    for source, target, rate in flows:
        moves[..., source, source] = 1 - rate
        moves[..., target, source] = rate
    return Chain(moves, readout, rows)


def read_series(readings: Floats) -> dict[str, Floats]:
    """A ledger's readings by day, (day, reading, ...), as series. Flows count on the day after."""
    series = dict(zip((*READINGS, *FLOWS), np.moveaxis(readings, 1, 0), strict=True))
    nothing = np.zeros_like(readings[:1, 0])
    for name in FLOWS:
        series[name] = np.concatenate([nothing, series[name][:-1]])
    series["new_deaths"] = np.concatenate([nothing, np.diff(series["deaths"], axis=0)])
    return series

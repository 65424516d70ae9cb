"""How many days late a strategy may start before it does noticeably worse."""

from collections.abc import Sequence

import numpy as np

from simulation.search.advisable import steps_over_limit
from simulation.search.caps import excess
from simulation.search.evaluate import DOSES, Rows, points_of
from simulation.search.table import Row, SweepTable
from simulation.search.variants import Variants

POINT = 0.01  # of a change: a start may be late until it has lost this much
LONGEST_SLIP = 60
# Most strategies lose a point within days, so the later days are run only for those that hold.
_DELAYS = (range(16), range(16, LONGEST_SLIP + 1))


def slip_days(
    sweep: SweepTable, variants: Variants, rows: Sequence[Row], objectives: Sequence[str]
) -> list[int]:
    """For each row, the days until it loses a point on an objective, or needs too many beds."""
    outcomes = [name for name in objectives if name != DOSES] or [sweep.peak_objectives[0]]
    runs: list[list[Rows]] = [[] for _ in rows]
    slips = [0] * len(rows)
    for delays in _DELAYS:
        holding = [number for number, slip in enumerate(slips) if slip >= delays[0] - 1]
        if not holding:
            break
        late = [rows[n] | {"start": rows[n]["start"] + delay} for n in holding for delay in delays]
        answers = variants.evaluate(sweep.values_of(late))
        for number, answer in zip(holding, np.split(answers, len(holding)), strict=True):
            runs[number].append(answer)
            so_far = np.concatenate(runs[number])
            points = points_of(so_far, outcomes)
            holds = (points[1:] - points[0] < POINT).all(axis=1)
            holds &= excess(so_far[1:], sweep.caps) == 0
            over = steps_over_limit(so_far, sweep.capacity)
            holds &= over[1:] <= over[0]
            slips[number] = int(np.append(holds, False).argmin())
    return slips

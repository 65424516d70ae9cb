"""How robust a sweep's strategies are: to a wrong assumption, and to a late start.

The *regret* of a strategy under an assumption is how much worse it does than the best strategy for
that assumption. The *minimax regret* strategy is the one whose largest regret is smallest.
"""

from collections.abc import Sequence

import numpy as np

from simulation.models.contact_cuts import START
from simulation.search.advisable import steps_over_limit
from simulation.search.caps import excess
from simulation.search.evaluate import COSTS, Rows, column_name, points_of
from simulation.search.table import Row, SweepTable
from simulation.search.variants import Variants
from simulation.support.arrays import Floats, Ints, Mask

PERCENTAGE_POINT = 0.01  # a delay is tolerated until an objective's change is worse by this much
LONGEST_DELAY = 60
# Most strategies tolerate only a few days, so longer delays are run only for the others.
_DELAYS = (range(16), range(16, LONGEST_DELAY + 1))


def regrets(points: Floats, allowed: Mask) -> Floats:
    """Each strategy's regret: its change, less the lowest allowed one under that assumption.

    `points` and the result are (strategy, assumption, objective); `allowed` has the first two.
    """
    best = np.fmin.reduce(np.where(allowed[..., None], points, np.nan), axis=0)
    behind: Floats = points - np.where(np.isnan(best), np.fmin.reduce(points, axis=0), best)
    return behind


def minimax_regret(sweep: SweepTable, objectives: Sequence[str]) -> list[Row]:
    """The minimax regret strategies of a sweep, as the rows that `Sweep.least_regret` describes."""
    names = [name for name in objectives if name not in COSTS]
    if len(sweep.grid.assumptions) < 2 or not names or not len(sweep.rows):
        return []
    table = _by_strategy(sweep)
    done = table >= 0
    points = np.where(done[..., None], sweep.changes(names)[table], np.nan)
    allowed = done & (excess(sweep.rows, sweep.caps) == 0)[table]
    behind = regrets(points, allowed)
    eligible = np.flatnonzero(allowed.all(axis=1) & ~np.isnan(behind).any(axis=(1, 2)))
    if not len(eligible):
        return []
    found = []
    for judged in [names, *([name] for name in names if names[1:])]:
        own = behind[eligible][..., [names.index(name) for name in judged]].max(axis=2)
        # Ties go to the strategy that does best over everything else.
        best = np.lexsort((behind[eligible].sum(axis=(1, 2)), own.max(axis=1).round(9)))[0]
        indices = table[eligible[best]]
        found.append(
            sweep.row(indices[own[best].argmax()])
            | {
                "objectives": judged,
                "regret": float(own[best].max()),
                "rebounds": int((sweep.rows["verdict"][indices] == "rebound").sum()),
            }
        )
    return found


def _by_strategy(sweep: SweepTable) -> Ints:
    """Row numbers as (strategy, assumption), and -1 where a partial sweep lacks one."""
    columns = ["start", "duration", *(f"priority_{age}" for age in sweep.scenario.ages)]
    columns += [column_name(axis.key) for axis in sweep.grid.more if not axis.assumed]
    choices = np.column_stack([sweep.rows[name] for name in columns])
    strategy = np.unique(choices, axis=0, return_inverse=True)[1].ravel()
    table = np.full((strategy.max() + 1, len(sweep.grid.assumptions)), -1)
    table[strategy, sweep.assumption_numbers] = np.arange(len(strategy))
    return table


def tolerated_delays(
    sweep: SweepTable, variants: Variants, rows: Sequence[Row], objectives: Sequence[str]
) -> list[int]:
    """For each row, how many days late its strategy may start and still do about as well.

    A delay is too long once an objective is a percentage point worse, a cap is exceeded, or the
    load on beds is further above its limit.
    """
    outcomes = [name for name in objectives if name not in COSTS] or [sweep.peak_objectives[0]]
    if (
        sweep.grid.start_axis.key == START
    ):  # a late restriction misses the peak that it was to lower
        outcomes.append("highest_icu" if "highest_icu" in rows[0] else "highest")
    start = column_name(sweep.grid.start_axis.key)
    runs: list[list[Rows]] = [[] for _ in rows]
    tolerated = [0] * len(rows)
    for delays in _DELAYS:
        holding = [number for number, days in enumerate(tolerated) if days >= delays[0] - 1]
        if not holding:
            break
        late = [rows[n] | {start: rows[n][start] + delay} for n in holding for delay in delays]
        answers = variants.evaluate(sweep.values_of(late))
        for number, answer in zip(holding, np.split(answers, len(holding)), strict=True):
            runs[number].append(answer)
            so_far = np.concatenate(runs[number])
            points = points_of(so_far, outcomes)
            holds = (points[1:] - points[0] < PERCENTAGE_POINT).all(axis=1)
            holds &= excess(so_far[1:], sweep.caps) == 0
            over = steps_over_limit(so_far, sweep.capacity)
            holds &= over[1:] <= over[0]
            tolerated[number] = int(np.append(holds, False).argmin())
    return tolerated

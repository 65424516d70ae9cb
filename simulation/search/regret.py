"""The strategy to choose when it is not known which assumption holds."""

from collections.abc import Sequence

import numpy as np

from simulation.search.caps import excess
from simulation.search.evaluate import DOSES, column_name
from simulation.search.table import Row, SweepTable
from simulation.support.arrays import Floats, Ints, Mask


def regrets(points: Floats, allowed: Mask) -> Floats:
    """How far each change is above the lowest allowed one under the same assumption.

    `points` and the result are (strategy, assumption, objective); `allowed` has the first two.
    """
    best = np.fmin.reduce(np.where(allowed[..., None], points, np.nan), axis=0)
    behind: Floats = points - np.where(np.isnan(best), np.fmin.reduce(points, axis=0), best)
    return behind


def least_regret(sweep: SweepTable, objectives: Sequence[str]) -> list[Row]:
    """See `Sweep.least_regret`."""
    names = [name for name in objectives if name != DOSES]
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

"""A sweep that chooses its strategies as it goes, a generation at a time.

A generation follows from the seed and the rows before it alone. So the table is the same for any
workers, and a search resumes by proposing the same strategies and finding them already run.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from simulation.models.values import Values, member_count, select
from simulation.search.advisable import distance_from_advice, last_start_in_season
from simulation.search.caps import BEDS, excess
from simulation.search.evaluate import DOSES, Rows, holds_values, points_of
from simulation.search.evolution import Evolution, Standing
from simulation.search.grid import Grid
from simulation.search.plan import SweepPlan
from simulation.search.robustness import regrets
from simulation.search.store import Chunk, assemble
from simulation.support.arrays import Ints

_FEWEST_GENERATIONS = 16
_USUAL_GENERATIONS = 50  # beyond this, a larger budget widens them, for more workers to share
_WIDEST = 20  # times the model's own width

# Runs tasks, and gives each one's position and rows as it finishes.
Runner = Callable[[Sequence[Values]], Iterator[tuple[int, Rows]]]


def generation_sizes(strategies: int, width: int) -> list[int]:
    """How many strategies each generation has. `width` is what the model runs well at once."""
    size = width * min(max(strategies // (_USUAL_GENERATIONS * width), 1), _WIDEST)
    size = min(size, max(strategies // _FEWEST_GENERATIONS, width // 4, 1))
    return [min(size, strategies - done) for done in range(0, strategies, size)]


def search_chunks(plan: SweepPlan, stored: Sequence[Chunk], run: Runner) -> Iterator[Chunk]:
    """The chunks still to run, as they finish. A stored one counts if it holds what is proposed."""
    grid = plan.grid
    assert grid.search
    width = plan.model.search_effort[0]
    evolution = Evolution(grid.choices, grid.search.seed)
    known = {int(indices[0]): (indices, rows) for indices, rows in stored}
    living: list[Rows] = []  # at most one array, as (strategy, assumption)
    first = 0
    for size in generation_sizes(grid.search.strategies, width):
        values = _under_every_assumption(grid, evolution.propose(size))
        chunks: list[Chunk] = []
        waiting = []
        for members in _tasks(grid, values, min(width // 2, plan.model.chunk_size)):
            chunk = known.get(first + int(members[0]))
            if chunk and holds_values(plan.model.scenario, chunk[1], select(values, members)):
                chunks.append(chunk)
            else:
                waiting.append(members)
        for number, rows in run([select(values, members) for members in waiting]):
            chunks.append((first + waiting[number], rows))
            yield chunks[-1]
        first += member_count(values)
        rows = np.concatenate([*living, assemble(chunks).reshape(size, -1)])
        living = [rows[evolution.select(_standings(plan, rows))]]


def _under_every_assumption(grid: Grid, strategies: Values) -> Values:
    count = member_count(strategies)
    cases = grid.assumptions
    repeated = select(strategies, np.arange(count).repeat(len(cases)))
    assumed = {key: np.tile([case[key] for case in cases], count) for key in cases[0]}
    return {**repeated, **assumed}


def _tasks(grid: Grid, values: Values, size: int) -> list[Ints]:
    """Members that share an assumption and start near each other batch best."""
    others = [values[axis.key] for axis in grid.more if axis.key != "campaign.coverage"]
    order = np.lexsort((values["campaign.start"], *others))
    cases = len(grid.assumptions)
    alike = (order[order % cases == case] for case in range(cases))
    return [task for one in alike for task in np.array_split(one, math.ceil(len(one) / size))]


def _standings(plan: SweepPlan, rows: Rows) -> list[Standing]:
    """A contest under each assumption, and with several, one for the least regret."""
    assert plan.grid.search
    names = plan.objectives
    caps = dict(plan.grid.search.caps)
    capacity = caps.get(BEDS, plan.model.thresholds.icu_capacity)
    last_start = last_start_in_season(plan.model, plan.grid.starts[0])
    standings = []
    for case in rows.T:
        miss = excess(case, caps)
        if plan.grid.search.advised:  # any strategy that meets the caps still beats any other
            distance = distance_from_advice(case, capacity, last_start)
            miss = np.where(miss > 0, 1 + miss, distance / (1 + distance))
        standings.append(Standing(points_of(case, names), miss))
    judged = [name != DOSES for name in names]
    if len(standings) > 1 and any(judged):
        points = np.stack([one.points[:, judged] for one in standings], axis=1)
        miss = np.stack([one.miss for one in standings], axis=1)
        worst = regrets(points, miss == 0).max(axis=(1, 2))
        standings.append(Standing(worst[:, None], miss.max(axis=1)))
    return standings

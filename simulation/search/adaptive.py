"""A sweep that chooses its strategies as it goes, a generation at a time.

A generation follows from the seed and the rows before it alone. So the table is the same for any
workers, and a search resumes by proposing the same strategies and finding them already run.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from simulation.models.contact_cuts import START, varies_restriction
from simulation.models.values import Values, member_count, select
from simulation.search.advisable import distance_from_advice, last_start_in_season
from simulation.search.caps import BEDS, excess
from simulation.search.evaluate import COSTS, Rows, holds_values, points_of
from simulation.search.evolution import Evolution, Fitness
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
    population: list[Rows] = []  # at most one array, as (strategy, assumption)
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
        rows = np.concatenate([*population, assemble(chunks).reshape(size, -1)])
        population = [rows[evolution.select(_fitnesses(plan, rows))]]


def _under_every_assumption(grid: Grid, strategies: Values) -> Values:
    count = member_count(strategies)
    cases = grid.assumptions
    repeated = select(strategies, np.arange(count).repeat(len(cases)))
    assumed = {key: np.tile([case[key] for case in cases], count) for key in cases[0]}
    return {**repeated, **assumed}


def _tasks(grid: Grid, values: Values, size: int) -> list[Ints]:
    """Split a generation into batches whose members share an assumption and have near starts."""
    others = [
        key for key in grid.keys if key != "campaign.coverage" and not varies_restriction(key)
    ]
    starts = [values[key] for key in (START, "campaign.start") if key in values]
    order = np.lexsort((*starts, *(values[key] for key in others)))
    cases = len(grid.assumptions)
    alike = (order[order % cases == case] for case in range(cases))
    return [task for one in alike for task in np.array_split(one, math.ceil(len(one) / size))]


def _fitnesses(plan: SweepPlan, rows: Rows) -> list[Fitness]:
    """A fitness under each assumption. With several assumptions, the worst regret is one more."""
    assert plan.grid.search
    names = plan.objectives
    caps = dict(plan.grid.search.caps)
    capacity = caps.get(BEDS, plan.model.thresholds.icu_capacity)
    last_start = last_start_in_season(plan.model, plan.grid.starts[0])
    fitnesses = []
    for case in rows.T:
        violation = excess(case, caps)
        if plan.grid.search.advised:  # any strategy that meets the caps still beats any other
            distance = distance_from_advice(case, capacity, last_start)
            violation = np.where(violation > 0, 1 + violation, distance / (1 + distance))
        fitnesses.append(Fitness(points_of(case, names), violation))
    judged = [name not in COSTS for name in names]
    if len(fitnesses) > 1 and any(judged):
        points = np.stack([one.points[:, judged] for one in fitnesses], axis=1)
        violation = np.stack([one.violation for one in fitnesses], axis=1)
        worst = regrets(points, violation == 0).max(axis=(1, 2))
        fitnesses.append(Fitness(worst[:, None], violation.max(axis=1)))
    return fitnesses

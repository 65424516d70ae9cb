"""Running a sweep: every strategy of a grid, or those that a search picks from it."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from threading import Event

import numpy as np

from simulation.errors import Cancelled, InputError
from simulation.models.values import Values
from simulation.parallel.cluster import Cluster
from simulation.parallel.pool import Pool, worker_count
from simulation.scenario import Scenario
from simulation.search import store
from simulation.search.adaptive import search_chunks
from simulation.search.evaluate import Rows
from simulation.search.grid import Grid
from simulation.search.grid_making import make_grid
from simulation.search.plan import SweepPlan
from simulation.search.sweep_result import Sweep
from simulation.search.variants import Baseline, Variants
from simulation.support.arrays import Ints
from simulation.support.progress import Meter, OnProgress

# Called as chunks finish, with a function that gives the sweep so far to whoever needs it.
Watcher = Callable[[Callable[[], Sweep]], None]


def sweep(
    scenario: Scenario,
    grid: Grid | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Sweep:
    """Run the strategies of a grid: all of them, or with a budget, those that a search picks.

    Args:
        scenario: Whose main campaign is varied.
        grid: From `make_grid`; by default its default.
        out: A folder that keeps the work as it is done. A second call resumes it.
        workers: Processes to use; all cores by default.
        scheduler: The address of a Dask scheduler to use instead.
        engine: auto, numpy or numba.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop, and get the partial sweep.

    Returns:
        A `Sweep`.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> swept = simulation.sweep(sirs, simulation.make_grid(sirs, "18,77", "90"), workers=1)
        >>> swept.front()[0]["start"]
        77
    """
    if scheduler and workers:
        raise InputError("workers: a cluster decides its own number of workers; leave it out")
    folder = None if out is None else Path(out)
    plan = SweepPlan.of(scenario, make_grid(scenario) if grid is None else grid, engine)
    return run_sweep(
        plan,
        folder,
        scheduler or worker_count(workers),
        progress,
        cancel,
        keep_engine=engine == "auto",
    )


def run_sweep(
    plan: SweepPlan,
    folder: Path | None,
    where: int | str,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    watcher: Watcher | None = None,
    keep_engine: bool = True,
) -> Sweep:
    """Sweep on `where`: a number of local workers, or a scheduler's address."""
    model = plan.model
    grid = plan.grid
    if any(len(weights) != len(model.scenario.ages) for weights in grid.priorities):
        raise InputError("grid: was made for other age groups; call make_grid with this scenario")
    with store.writing(folder) if folder else contextlib.nullcontext():
        stored: list[store.Chunk] = []
        notes: tuple[str, ...] = ()
        if folder:
            began_with = store.engine_of(folder)
            if keep_engine and began_with == "numpy":
                model.engine = began_with
            notes = store.prepare(folder, plan)
            if (folder / store.RESULTS).exists():
                return store.open_sweep(folder)
            stored = store.load_chunks(folder)
            if grid.search:
                plan = dataclasses.replace(plan, grid=store.grid_of(folder))
        chunks = {int(chunk[0][0]): chunk for chunk in stored}
        empty = Sweep(
            model.scenario,
            grid,
            store.assemble([]),
            Baseline.of(model).peak_days,
            model.engine,
            folder,
            plan.later_wave,
            notes,
            plan.baselines,
            dict(grid.search.caps) if grid.search else {},
        )

        def so_far() -> Sweep:
            return dataclasses.replace(empty, rows=store.assemble(list(chunks.values())))

        stage = "Searching" if grid.search else "Sweeping"
        meter = Meter(progress, stage, len(grid), sum(len(rows) for _, rows in stored))
        with contextlib.suppress(Cancelled), _new_chunks(plan, stored, where, cancel) as new:
            for chunk in new:
                replaced = chunks.get(int(chunk[0][0]))
                chunks[int(chunk[0][0])] = chunk
                if folder:
                    store.save_chunk(folder, chunk)
                meter.add(0 if replaced else len(chunk[0]))
                if watcher:
                    watcher(so_far)
        result = so_far()
        if folder and result.complete:
            store.finish(folder, result.rows)
        return result


@contextlib.contextmanager
def _new_chunks(
    plan: SweepPlan, stored: list[store.Chunk], where: int | str, cancel: Event | None
) -> Iterator[Iterator[store.Chunk]]:
    """The chunks that are still to run, as they finish. Workers last as long as the context."""
    shared = (plan.variants, plan.grid)
    pool = (
        Cluster(_run_task, shared, where)
        if isinstance(where, str)
        else Pool(_run_task, shared, where)
    )
    with pool:
        if plan.grid.search:
            yield search_chunks(plan, stored, lambda tasks: pool.answers(tasks, cancel))
        else:
            tasks = _tasks(plan.grid, plan.model.chunk_size, stored)
            yield ((tasks[number], rows) for number, rows in pool.answers(tasks, cancel))


def _tasks(grid: Grid, size: int, done: list[store.Chunk]) -> list[Ints]:
    """Split a grid into chunks that depend on neither the workers nor a resume."""
    waiting = np.ones(len(grid), bool)
    for indices, _ in done:
        waiting[indices] = False
    order = grid.space.coarse_to_fine()
    planned = (order[first : first + size] for first in range(0, len(order), size))
    return [chunk[waiting[chunk]] for chunk in planned if waiting[chunk].any()]


def _run_task(shared: tuple[Variants, Grid], task: Ints | Values) -> Rows:
    """Run one task, which is either indices of the grid or the values that a search proposed."""
    variants, grid = shared
    return variants.evaluate(grid.space.on_grid(task) if isinstance(task, np.ndarray) else task)

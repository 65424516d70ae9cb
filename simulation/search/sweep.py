"""Running every strategy of a grid."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import has_later_wave
from simulation.errors import Cancelled, InputError
from simulation.models import Model
from simulation.parallel.cluster import Cluster
from simulation.parallel.pool import Pool, worker_count
from simulation.scenario import Scenario
from simulation.search import store
from simulation.search.evaluate import Rows, evaluate
from simulation.search.grid import Grid, make_grid
from simulation.search.plan import SweepPlan
from simulation.search.table import Sweep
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
    """Run every strategy of a grid, with the scenario's coverage.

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
        chunks: list[store.Chunk] = []
        notes: tuple[str, ...] = ()
        if folder:
            began_with = store.engine_of(folder)
            if keep_engine and began_with == "numpy":
                model.engine = began_with
            notes = store.prepare(folder, model, grid)
            if (folder / store.RESULTS).exists():
                return store.open_sweep(folder)
            chunks = store.load_chunks(folder)

        # This also runs the baseline, which then goes to the workers with the model.
        peaks = tuple(peak.day for peak in model.baseline_run.tally.cases.peaks)
        later_wave = has_later_wave(model, min(grid.starts))

        def so_far() -> Sweep:
            rows = store.assemble(chunks)
            return Sweep(model.scenario, grid, rows, peaks, model.engine, folder, later_wave, notes)

        tasks = _tasks(grid, model.chunk_size, chunks)
        meter = Meter(progress, "Sweeping", len(grid), len(grid) - sum(map(len, tasks)))
        shared = (model, grid)
        pool = (
            Cluster(_run_chunk, shared, where)
            if isinstance(where, str)
            else Pool(_run_chunk, shared, where)
        )
        with pool, contextlib.suppress(Cancelled):
            for number, rows in pool.answers(tasks, cancel):
                chunks.append((tasks[number], rows))
                if folder:
                    store.save_chunk(folder, chunks[-1])
                meter.add(len(rows))
                if watcher:
                    watcher(so_far)
        result = so_far()
        if folder and result.complete:
            store.finish(folder, result.rows)
        return result


def _tasks(grid: Grid, size: int, done: list[store.Chunk]) -> list[Ints]:
    """Chunks depend on the grid alone, so results depend on neither the workers nor a resume."""
    waiting = np.ones(len(grid), bool)
    for indices, _ in done:
        waiting[indices] = False
    order = grid.space.coarse_to_fine()
    planned = (order[first : first + size] for first in range(0, len(order), size))
    return [chunk[waiting[chunk]] for chunk in planned if waiting[chunk].any()]


def _run_chunk(shared: tuple[Model[Any], Grid], indices: Ints) -> Rows:
    model, grid = shared
    return evaluate(model, grid.space.on_grid(indices))

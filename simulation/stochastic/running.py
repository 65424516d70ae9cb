"""Running the replicates of one scenario or of several, here, on all cores or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from threading import Event

from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.inference.fit import Fit
from simulation.inference.uncertainty import matched_model
from simulation.parallel.cluster import Cluster
from simulation.parallel.pool import Pool, worker_count
from simulation.scenario import Scenario
from simulation.stochastic.blocks import Block, EnsembleBuilder, Experiment, check_replicate_count
from simulation.stochastic.ensemble import Ensemble
from simulation.support.progress import Meter, OnProgress

REPLICATES = 200
Task = tuple[int, int]  # the number of an experiment, and of one of its blocks


def run_replicates(
    scenario: Scenario,
    replicates: int = REPLICATES,
    *,
    seed: int = 0,
    fit: Fit | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Ensemble:
    """Run a scenario many times in whole people, to see how likely it is to die out or rebound.

    Args:
        scenario: What to run. Each replicate has its own baseline, and shares its history up to
            the campaign's start.
        replicates: How many, up to 100,000. The first ones are the same however many follow.
        seed: Fixes the result, wherever it is run.
        fit: A calibration, of which each replicate then takes its own draw.
        workers: Processes to use; all cores by default.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Called as replicates finish.
        cancel: Set it to stop, which raises Cancelled.

    Returns:
        The probabilities, the spread of each change, and quantiles and paths by day.

    Example:
        >>> scenario = simulation.load_scenario("sirs").with_values(population=20_000, days=150)
        >>> simulation.run_replicates(scenario, 20, workers=1).extinction_probability > 0.5
        True
    """
    return run_ensembles(
        [scenario],
        replicates,
        seed=seed,
        fit=fit,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        cancel=cancel,
    )[0]


def run_ensembles(
    scenarios: Sequence[Scenario],
    replicates: int,
    *,
    seed: int = 0,
    fit: Fit | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    earlier: Sequence[Ensemble] = (),
    watcher: Callable[[Ensemble], None] | None = None,
) -> list[Ensemble]:
    """An ensemble for each scenario. Those that differ only in their campaign share baselines.

    `earlier` has fewer replicates of the same scenarios, seed and fit, which are not run again.
    `watcher` is given an ensemble whenever it has grown.
    """
    check_replicate_count(replicates)
    if seed < 0:
        raise InputError(f"seed: {seed} is negative; use 0 or more")
    if scheduler and workers is not None:
        raise InputError("--workers and --scheduler both say where to run; keep one")
    where = scheduler or worker_count(workers)
    experiments = []
    builders = []
    for scenario in scenarios:
        model, warnings = matched_model(scenario, fit) if fit else (load_model(scenario), ())
        block_size = model.replicate_block()
        draws = fit.sample(max(replicates, 2)) if fit else {}
        experiments.append(Experiment(model, seed, 1 if fit else block_size, draws))
        builders.append(EnsembleBuilder(experiments[-1], replicates, warnings))
    check_replicate_count(replicates, [experiment.model for experiment in experiments])
    for builder, ensemble in zip(builders, earlier, strict=False):
        builder.resume(ensemble)

    tasks = [(n, block) for n, builder in enumerate(builders) for block in builder.missing()]
    done = sum(builder.done for builder in builders)
    meter = Meter(progress, "Running replicates", replicates * len(scenarios), done)
    for position, block in _finished_blocks(experiments, tasks, where, cancel):
        number, place = tasks[position]
        builder = builders[number]
        before = builder.done
        builder.add(place, block)
        if builder.done == before:
            continue
        meter.add(builder.done - before)
        if watcher:
            watcher(builder.ensemble())
    return [builder.ensemble() for builder in builders]


def _run_block(experiments: list[Experiment], task: Task) -> Block:
    number, block = task
    return experiments[number].run(block)


def _finished_blocks(
    experiments: list[Experiment], tasks: list[Task], where: int | str, cancel: Event | None
) -> Iterator[tuple[int, Block]]:
    """Run the tasks, and yield each one's position and block as it finishes.

    `where` is a number of workers, or the address of a Dask scheduler.
    """
    if isinstance(where, str):
        with Cluster(_run_block, experiments, where) as cluster:
            yield from cluster.answers(tasks, cancel)
    elif cancel or min(where, len(tasks)) > 1:  # only another process can be stopped at once
        with Pool(_run_block, experiments, where) as pool:
            yield from pool.answers(tasks, cancel)
    else:
        yield from enumerate(_run_block(experiments, task) for task in tasks)

"""`calibrate`, which fits a scenario's free parameters to observations."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from threading import Event

from simulation.errors import InputError
from simulation.inference import fit_warnings
from simulation.inference.fit import Fit
from simulation.inference.fit_folder import check_fit_folder, save_fit
from simulation.inference.observations import DateOrDay
from simulation.inference.posterior import Sampler
from simulation.inference.problem import set_up
from simulation.inference.sampler.chains import DEFAULT_MAX_ITERATIONS
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.summary import summarise
from simulation.parallel.pool import worker_count
from simulation.scenario import Scenario
from simulation.support.progress import OnProgress


def calibrate(
    scenario: Scenario,
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    data_start: DateOrDay = None,
    series: str | None = None,
    quick: bool = False,
    seed: int = 0,
    steps: int = DEFAULT_MAX_ITERATIONS,
    workers: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    columns: Mapping[str, str] | Iterable[str] = (),
    where: Iterable[str] = (),
    cumulative: bool | None = None,
    until: DateOrDay = None,
    free: Iterable[str] = (),
) -> Fit:
    """Fit a scenario to observed levels, counts or running totals.

    `scenario.fit` says what is free. The main campaign is the what-if under study, so it is left
    out; doses that were really given belong in `rollout`.

    Args:
        scenario: What to fit.
        file: The observations.
        out: A folder to keep the fit in. An interrupted fit goes on from what it left there.
        data_start: The date of the first value, for a file that has no dates.
        series: What the file holds, if its header does not say.
        quick: Stop at the mode.
        seed: Fixes the result.
        steps: Sampling stops once it has converged, or after this many.
        workers: Processes to use.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.
        columns: Which of the file's headings are our `date`, `new_cases` and so on.
        where: Rows to keep, like "location=US".
        cumulative: Whether counts are running totals.
        until: Fit up to this date or day, and score a forecast of the rest.
        free: More fields to fit, each under a prior around the scenario's value.

    Returns:
        A `Fit`.

    Example:
        >>> island = simulation.load_scenario("fits/island")
        >>> fit = simulation.calibrate(island, "observed.csv", quick=True)
        >>> round(fit.parameters["disease.beta"].mode, 2)
        0.06
    """
    from threadpoolctl import threadpool_limits

    if steps < 1:
        raise InputError(f"steps: {steps} is too few; use 1 or more")
    workers = worker_count(workers)
    reading = (data_start, series, columns, where, cumulative, until)
    problem = set_up(scenario, file, *reading, free, quick)
    folder = None if out is None else Path(out)
    if folder:
        check_fit_folder(folder, quick)
    # A quick fit is short, and must leave a full one's unfinished work alone.
    checkpoint = Checkpoint(None if quick else folder, f"{problem.identity()} {seed}")
    with threadpool_limits(1), checkpoint:
        sampler = Sampler(seed, 0 if quick else steps, workers, checkpoint, progress, cancel)
        fit = summarise(sampler.posterior(problem), seed, 1 if quick else workers, cancel)
        fit = dataclasses.replace(fit, notes=(*fit.notes, *checkpoint.notes))
        if folder:
            save_fit(fit, folder)
    if any(fit_warnings.about_chains(fit)):
        checkpoint.write()  # so that a fit with more steps can continue these chains
    else:
        checkpoint.discard()
    return fit

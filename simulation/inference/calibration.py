"""Fitting a scenario's free parameters to observations."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from threading import Event

import numpy as np

from simulation.errors import InputError
from simulation.inference import fit_warnings, summary
from simulation.inference.density import Density
from simulation.inference.fit import Fit
from simulation.inference.fit_folder import check_fit_folder, save_fit
from simulation.inference.observations import When
from simulation.inference.problem import Problem, set_up
from simulation.inference.sampler.adaptation import adapt
from simulation.inference.sampler.chains import DEFAULT_MAX_ITERATIONS, sample
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.mode import Modes, find_modes
from simulation.parallel.pool import worker_count
from simulation.scenario import Scenario
from simulation.scenario.provenance import marked_as_fitted
from simulation.support.arrays import Floats
from simulation.support.progress import OnProgress

_KEPT_DRAWS = 4000


def calibrate(
    scenario: Scenario,
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    data_start: When = None,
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
    until: When = None,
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
    problem = set_up(scenario, file, data_start, series, columns, where, cumulative, until, free)
    folder = None if out is None else Path(out)
    if folder:
        check_fit_folder(folder, quick)
    density = Density(problem.model, problem.observations.fitted, problem.parameters, cancel)
    # A quick fit is short, and must leave a full one's unfinished work alone.
    checkpoint = Checkpoint(None if quick else folder, f"{problem.identity()} {seed}")
    with threadpool_limits(1), checkpoint:
        chains = None
        with density.batches.on_workers(workers):
            modes = find_modes(density, seed, checkpoint, progress)
            if not quick:
                adapted = adapt(density, modes, seed, checkpoint, progress)
                chains = sample(density, adapted, seed, steps, checkpoint, progress)
        whole = Density(problem.model, problem.observations.series, problem.parameters, cancel)
        with whole.batches.on_workers(1 if quick else workers):
            fit = _summarised(problem, whole, modes, chains, seed)
        fit = dataclasses.replace(fit, notes=(*fit.notes, *checkpoint.notes))
        if folder:
            save_fit(fit, folder)
    if any(fit_warnings.about_chains(fit)):
        checkpoint.write()  # so that more steps go on from these
    else:
        checkpoint.discard()
    return fit


def _summarised(
    problem: Problem, whole: Density, modes: Modes, chains: Floats | None, seed: int
) -> Fit:
    parameters = problem.parameters
    observations = problem.observations
    names = parameters.names
    rng = np.random.default_rng([seed, 4])
    draws = None
    points = modes.mode[None]
    if chains is not None:
        draws = rng.permutation(chains.reshape(-1, len(names)))[:_KEPT_DRAWS]
        points = np.vstack([points, draws])
    estimates = summary.estimates(whole, modes.mode, chains)
    curves, forecasts = summary.curves_and_forecasts(
        whole, observations, points[: 1 + summary.BAND_DRAWS], rng
    )
    at_the_mode = {key: one.mode for key, one in estimates.items()}
    fit = Fit(
        marked_as_fitted(problem.model.scenario.with_values(at_the_mode)),
        estimates,
        {} if draws is None else dict(zip(names, parameters.values(draws).T, strict=True)),
        curves,
        () if draws is None else summary.correlated_pairs(names, parameters.values(draws)),
        None,
        observations.missing,
        seed,
        (),
        (),
        parameters.priors,
        summary.reproduction_number(whole, points, estimates),
        observations.until,
        forecasts,
    )
    notes = list(observations.notes)
    unsettled: list[str] = list(fit_warnings.about_chains(fit))
    warnings = [
        *fit_warnings.about_the_model(fit),
        *fit_warnings.about_priors(problem.model, parameters, modes, draws),
        *observations.warnings,
    ]
    starts = fit_warnings.about_starts(parameters, modes, draws)
    if starts and starts.kind == "rival_modes":
        unsettled.append(starts)
    elif starts and starts.kind == "lone_mode":
        warnings.append(starts)
    elif starts:
        notes.append(starts)
    return dataclasses.replace(
        fit,
        converged=None if chains is None else not unsettled,
        warnings=(*unsettled, *warnings),
        notes=tuple(notes),
    )

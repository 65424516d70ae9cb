"""Fitting a scenario's free parameters to observations."""

import datetime as dt
import itertools
import os
from pathlib import Path
from threading import Event
from typing import cast

import numpy as np

from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.inference import diagnostics
from simulation.inference.density import Density, checked_priors
from simulation.inference.fit import Curve, Estimate, Fit
from simulation.inference.fit_folder import check_fit_folder, save_fit
from simulation.inference.observations import Observations, read_observations
from simulation.inference.sampling import DEFAULT_STEPS, find_mode, sample
from simulation.models import model_type
from simulation.parallel.pool import worker_count
from simulation.scenario import MetapopScenario, Scenario
from simulation.support.arrays import Floats
from simulation.support.progress import OnProgress

INTERVAL = (2.5, 97.5)
STRONG_CORRELATION = 0.7
_KEPT_DRAWS, _BAND_DRAWS = 4000, 256


def calibrate(
    scenario: Scenario,
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    data_start: dt.date | str | int | None = None,
    series: str | None = None,
    quick: bool = False,
    seed: int = 0,
    steps: int = DEFAULT_STEPS,
    workers: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Fit:
    """Fit the parameters in `scenario.fit.priors` to observations.

    The main campaign is the what-if under study, so it is left out; doses that were really given
    belong in `rollout`.

    Args:
        scenario: What to fit.
        file: The observations.
        out: A folder to keep the fit in.
        data_start: The date of the first value, for a file that has no dates.
        series: What the file holds, if its header does not say.
        quick: Stop at the mode.
        seed: Fixes the result.
        steps: Sampling stops once it has converged, or after this many.
        workers: Processes to use.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.

    Returns:
        A `Fit`.

    Example:
        >>> island = simulation.load_scenario("fits/island")
        >>> fit = simulation.calibrate(island, "observed.csv", quick=True)
        >>> round(fit.parameters["disease.beta"].mode, 2)
        0.06
    """
    from threadpoolctl import threadpool_limits

    if not model_type(scenario).fittable:
        raise InputError(
            f"{scenario.name}: only a metapopulation can be calibrated; try spain-2021"
        )
    if steps < 1:
        raise InputError(f"steps: {steps} is too few; use 1 or more")
    scenario = cast(MetapopScenario, scenario)  # the one kind that has a `fit` section
    workers = worker_count(workers)
    priors = checked_priors(scenario)
    observations = read_observations(Path(file), scenario, data_start, series)
    scenario = _seeded(scenario, observations)
    last = max(int(observed.days[-1]) for observed in observations.series.values())
    model = load_model(scenario, "auto").with_values({"campaign.enabled": False, "days": last})
    model.check_values({prior.parameter: np.array([prior.high]) for prior in priors})
    if out is not None:
        check_fit_folder(Path(out), quick)
    density = Density(model, observations, priors)
    rng = np.random.default_rng(seed)
    with threadpool_limits(1):
        mode = find_mode(density, rng, progress, cancel)
        chains = None if quick else sample(density, mode, rng, steps, workers, progress, cancel)
        fit = _summarise(scenario, density, mode, chains, rng, seed)
    if out is not None:
        save_fit(fit, Path(out))
    return fit


def _seeded(scenario: MetapopScenario, observations: Observations) -> MetapopScenario:
    share, cases = scenario.fit.seed_share, observations.series.get("cases")
    if share is None or cases is None or scenario.initial.file:
        return scenario
    if cases.days[0] > 7:
        raise InputError(
            f"fit.seed_share: seeds day 0 from the first observed cases, which are on day "
            f"{cases.days[0]}; move start_date or --data-start, or set fit.seed_share=none"
        )
    seeds = share * cases.values[0]
    return scenario.with_values(exposed=seeds, asymptomatic=seeds, symptomatic=seeds)


def _summarise(
    scenario: MetapopScenario,
    density: Density,
    mode: Floats,
    chains: Floats | None,
    rng: np.random.Generator,
    seed: int,
) -> Fit:
    names = [prior.parameter for prior in density.priors]
    observations = density.observations
    estimates = [Estimate(value, value) for value in mode.tolist()]
    warnings = list(observations.warnings)
    draws = {}
    bands = {}
    pairs = []
    converged = None
    if chains is not None:
        flat = rng.permutation(chains.reshape(-1, len(names)))
        rhat = diagnostics.rhat(chains)
        ess = np.array(
            [diagnostics.effective_size(chains), diagnostics.tail_effective_size(chains)]
        )
        figures = np.array([mode, *np.percentile(flat, (50, *INTERVAL), axis=0), rhat, *ess])
        estimates = [Estimate(*column) for column in figures.T.tolist()]
        draws = dict(zip(names, flat[:_KEPT_DRAWS].T, strict=True))
        for name, spread in density.curves(flat[:_BAND_DRAWS]).items():
            bands[name] = np.percentile(spread, INTERVAL, axis=1)
        for a, b in itertools.combinations(range(len(names)), 2):
            if abs(r := float(np.corrcoef(flat[:, a], flat[:, b])[0, 1])) >= STRONG_CORRELATION:
                pairs.append((names[a], names[b], r))
        converged = bool(rhat.max() <= diagnostics.MAX_RHAT and ess.min() >= diagnostics.MIN_ESS)
        if not converged:
            warnings.append(
                f"The chains have not converged: R-hat is up to {rhat.max():.3f} (the bar is "
                f"{diagnostics.MAX_RHAT}) and the effective sample size down to {ess.min():.0f} "
                f"(the bar is {diagnostics.MIN_ESS}). Do not trust the intervals; allow more "
                "steps, or free fewer parameters."
            )
    fitted = density.curves(mode[None])
    curves = {
        name: Curve(
            one.days.astype(float), one.values, fitted[name][:, 0], *bands.get(name, (None, None))
        )
        for name, one in observations.series.items()
    }
    warnings += [
        f"The fit misses the {name}: its RMSE is {curve.rmse / curve.observed.std():.0%} of their "
        "spread. Check the dates, day 0 and the priors."
        for name, curve in curves.items()
        if curve.rmse > curve.observed.std() / 2
    ]
    return Fit(
        scenario.with_values(dict(zip(names, mode.tolist(), strict=True))),
        dict(zip(names, estimates, strict=True)),
        draws,
        curves,
        tuple(pairs),
        converged,
        observations.missing,
        seed,
        tuple(warnings),
        observations.notes,
    )

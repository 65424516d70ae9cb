"""Summarising the sampler's output as a `Fit`: estimates, curves, forecasts and warnings.

Modes, chains and points are in unconstrained coordinates. Where points are given together, the
first is the mode and any others are draws from the posterior.
"""

import dataclasses
import itertools
from collections.abc import Mapping
from threading import Event

import numpy as np

from simulation.inference import fit_warnings
from simulation.inference.density import WARM_UP, Density
from simulation.inference.fit import INTERVAL, Curve, Estimate, Fit
from simulation.inference.forecast import Forecast
from simulation.inference.likelihoods import Count, Observation
from simulation.inference.observations import Observations
from simulation.inference.posterior import Posterior
from simulation.inference.seasonal import earlier_seasons, spans_seasons
from simulation.models.adjustment import CONTACTS, DRIFT
from simulation.scenario.fitted import marked_as_fitted
from simulation.support.arrays import Floats
from simulation.support.notices import fit_notices

STRONG_CORRELATION = 0.7
_KEPT_DRAWS = 4000
_BAND_DRAWS = 256
_R0_DRAWS = 1000
_SIMULATIONS_PER_DRAW = 8


def summarise(posterior: Posterior, seed: int, workers: int, cancel: Event | None) -> Fit:
    """Build the `Fit`."""
    problem, modes = posterior.problem, posterior.modes
    parameters = problem.parameters
    observations = problem.observations
    names = parameters.names
    rng = np.random.default_rng([seed, 4])
    reruns = spans_seasons(problem.model, observations.fitted)  # for each draw's warm-up
    draws = None
    points = modes.mode[None]
    if posterior.draws is not None:
        draws = rng.permutation(posterior.draws)[: _KEPT_DRAWS // 4 if reruns else _KEPT_DRAWS]
        points = np.vstack([points, draws])
    estimates = _estimates(posterior)
    until = observations.until
    density = Density(problem.model, observations.series, parameters, cancel, until=until)
    banded = points[: 1 + _BAND_DRAWS]
    columns = dict(zip(names, parameters.values(points).T, strict=True))
    with density.batches.on_workers(workers):
        runs = density.run_model(banded)
        warm_ups = density.run_in_phase(points)[1] if density.tries_two_phases else None
    if warm_ups is not None:
        columns[WARM_UP] = warm_ups
        estimates[WARM_UP] = _chosen_warm_up(warm_ups)
    notes = [*observations.notes, *posterior.notes]
    last_day = max(int(one.days[-1]) for one in observations.fitted.values())
    campaign = problem.model.scenario.campaign
    if campaign.is_active and campaign.start < last_day:
        notes.append(fit_notices.unfitted_campaign())
    # A restriction from a table is a record of what happened, so a forecast is made under it.
    restriction = getattr(problem.model.scenario, "restriction", None)
    if restriction and restriction.table and restriction.is_active:
        notes.append(fit_notices.unfitted_restriction(forecast=observations.until is not None))
        if until is not None:
            cut = Density(
                problem.model, observations.series, parameters, cancel, ["restriction"], until
            )
            for name, run in cut.run_model(banded).items():
                runs[name][until + 1 :] = run[until + 1 :]
    curves, forecasts = _curves_and_forecasts(density, observations, banded, runs, rng)
    at_the_mode = {key: one.mode for key, one in estimates.items()}
    fit = Fit(
        scenario=marked_as_fitted(problem.model.scenario.with_values(at_the_mode)),
        parameters=estimates,
        draws={} if draws is None else {key: one[1:] for key, one in columns.items()},
        curves=curves,
        correlated=() if draws is None else _correlated_pairs(names, parameters.values(draws)),
        converged=None,
        skipped=observations.missing,
        seed=seed,
        warnings=(),
        notes=(),
        priors=parameters.priors,
        r0=_reproduction_number(density, points, estimates),
        until=observations.until,
        forecasts=forecasts,
    )
    not_converged: list[str] = list(fit_warnings.about_chains(fit))
    warnings = [
        *fit_warnings.about_the_model(fit),
        *fit_warnings.about_priors(problem, modes, draws),
        *observations.warnings,
    ]
    starts = fit_warnings.about_starts(parameters, modes, draws)
    if starts and starts.kind == "rival_modes":
        not_converged.append(starts)
    elif starts and starts.kind == "lone_mode":
        warnings.append(starts)
    elif starts:
        notes.append(starts)
    record = {
        "fit.last_day": last_day,
        "fit.failed_checks": fit_warnings.failed_checks(warnings),
    }
    return dataclasses.replace(
        fit,
        scenario=fit.scenario.with_values(record),
        converged=None if draws is None else not not_converged,
        warnings=(*not_converged, *warnings),
        notes=tuple(notes),
    )


def _estimates(posterior: Posterior) -> dict[str, Estimate]:
    """The mode, median, 95% interval and diagnostics of each parameter, by its key."""
    parameters = posterior.problem.parameters
    at_mode = parameters.values(posterior.modes.mode)
    figures = [at_mode, at_mode]
    if posterior.draws is not None and posterior.checks is not None:
        figures[1:] = np.percentile(parameters.values(posterior.draws), (50, *INTERVAL), axis=0)
        figures.extend(posterior.checks)
    columns = np.array(figures).T.tolist()
    return {name: Estimate(*one) for name, one in zip(parameters.names, columns, strict=True)}


def _chosen_warm_up(days: Floats) -> Estimate:
    """The estimate of the days of warm-up, which follow from each point and come from no chain."""
    mode, *draws = days.tolist()
    if not draws:
        return Estimate(mode, mode)
    median, low, high = np.percentile(draws, (50, *INTERVAL), method="nearest").tolist()
    return Estimate(mode, median, low, high, 1.0, len(draws), len(draws))


def _reproduction_number(
    density: Density, points: Floats, fitted: Mapping[str, Estimate]
) -> Estimate | None:
    """The estimate of R0, including the fitted factor on contacts. None if it is not finite."""
    model = density.model
    unadjusted = CONTACTS not in fitted and model.scenario.adjustment.contact_factor == 1
    if unadjusted and (own := fitted.get("disease.r0")):
        return Estimate(own.mode, own.median, own.low, own.high)
    points = points[: 1 + _R0_DRAWS]
    values = dict(zip(density.parameters.names, density.parameters.values(points).T, strict=True))
    found = model.reproduction_numbers(
        {k: v for k, v in values.items() if not k.startswith("fit.")}
    )
    found = found * values.get(CONTACTS, model.scenario.adjustment.contact_factor)
    if not np.isfinite(found).all():
        return None
    quantiles = np.percentile(found[1:], (50, *INTERVAL)) if len(found) > 1 else found
    return Estimate(float(found[0]), *quantiles.tolist())


def _correlated_pairs(names: list[str], draws: Floats) -> tuple[tuple[str, str, float], ...]:
    """The pairs of parameters whose draws are strongly correlated.

    The steps of the drift are left out, since a random walk is correlated by design.
    """
    columns = [column for column, name in enumerate(names) if not name.startswith(DRIFT)]
    with np.errstate(all="ignore"):
        matrix = np.atleast_2d(np.corrcoef(draws.T))
    return tuple(
        (names[a], names[b], float(matrix[a, b]))
        for a, b in itertools.combinations(columns, 2)
        if abs(matrix[a, b]) >= STRONG_CORRELATION
    )


def _curves_and_forecasts(
    density: Density,
    observations: Observations,
    points: Floats,
    runs: Mapping[str, Floats],
    rng: np.random.Generator,
) -> tuple[dict[str, Curve], dict[str, Forecast]]:
    """Each series at the mode, with credible and posterior predictive bands from the draws."""
    values = density.parameters.values(points)
    curves = {}
    forecasts = {}
    means = density.means(points, density.log_predictions(points, runs))
    for name, (one, mean, _) in zip(density.series, means, strict=True):
        fitted_count = observations.fitted_counts[name]
        simulated = None
        if len(points) > 1:
            members = np.repeat(np.arange(1, len(points)), _SIMULATIONS_PER_DRAW)
            nuisance = density.reporting(name, values[members])
            simulated = one.simulate(mean[:, members], nuisance, fitted_count, rng)
        curves[name] = _curve(
            one.first(fitted_count), runs[one.model_series], mean[:fitted_count], simulated
        )
        if fitted_count < len(one.days):
            usual = earlier_seasons(observations.past[name], one.days[fitted_count:])
            forecasts[name] = Forecast(
                one.days[fitted_count:].astype(float),
                one.values[fitted_count:],
                mean[fitted_count:, 0],
                one.last_value_forecast(fitted_count),
                *_band(None if simulated is None else simulated[fitted_count:]),
                None if usual is None else usual * one.periods[fitted_count:],
            )
    return curves, forecasts


def _curve(one: Observation, run: Floats, mean: Floats, simulated: Floats | None) -> Curve:
    by_day = run[: one.days[-1] + 1]
    period = None
    if isinstance(one, Count):
        days = np.arange(len(by_day))
        by_day = np.column_stack([np.interp(days, one.days, member) for member in mean.T])
        period = int(np.median(one.days - one.since))
    return Curve(
        one.days.astype(float),
        one.values,
        by_day[:, 0],
        *_band(None if simulated is None else by_day[:, 1:]),
        *_band(None if simulated is None else simulated[: len(one.days)]),
        period,
    )


def _band(members: Floats | None) -> tuple[Floats | None, Floats | None]:
    """The 95% interval of each row of an array of (day, member), if there is one."""
    if members is None:
        return None, None
    low, high = np.percentile(members, INTERVAL, axis=1)
    return low, high

"""From a mode and chains to estimates, curves and forecasts."""

import itertools
from collections.abc import Mapping

import numpy as np

from simulation.inference.curves import Curve, Forecast
from simulation.inference.density import Density
from simulation.inference.fit import INTERVAL, Estimate
from simulation.inference.likelihoods import Count, Observation
from simulation.inference.observations import Observations
from simulation.inference.sampler import diagnostics
from simulation.models.adjustment import CONTACTS, DRIFT
from simulation.support.arrays import Floats

STRONG_CORRELATION = 0.7
BAND_DRAWS = 256
_R0_DRAWS = 1000
_REPORTS_A_DRAW = 8


def estimates(density: Density, mode: Floats, chains: Floats | None) -> dict[str, Estimate]:
    """By key. The mode and the chains are free points."""
    parameters = density.parameters
    at_mode = parameters.values(mode)
    figures = [at_mode, at_mode]
    if chains is not None:
        flat = parameters.values(chains.reshape(-1, len(parameters)))
        figures[1:] = np.percentile(flat, (50, *INTERVAL), axis=0)
        figures.append(diagnostics.rhat(chains))
        figures.append(diagnostics.bulk_ess(chains))
        figures.append(diagnostics.tail_ess(chains))
    columns = np.array(figures).T.tolist()
    return {name: Estimate(*one) for name, one in zip(parameters.names, columns, strict=True)}


def reproduction_number(
    density: Density, points: Floats, fitted: Mapping[str, Estimate]
) -> Estimate | None:
    """R0 with the factor on contacts, at the first point and over any others."""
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
    spread = np.percentile(found[1:], (50, *INTERVAL)) if len(found) > 1 else found
    return Estimate(float(found[0]), *spread.tolist())


def correlated_pairs(names: list[str], draws: Floats) -> tuple[tuple[str, str, float], ...]:
    """Parameters that trade off. Points of the drift are left out, as they do so by design."""
    columns = [column for column, name in enumerate(names) if not name.startswith(DRIFT)]
    with np.errstate(all="ignore"):
        matrix = np.atleast_2d(np.corrcoef(draws.T))
    return tuple(
        (names[a], names[b], float(matrix[a, b]))
        for a, b in itertools.combinations(columns, 2)
        if abs(matrix[a, b]) >= STRONG_CORRELATION
    )


def curves_and_forecasts(
    whole: Density, observations: Observations, points: Floats, rng: np.random.Generator
) -> tuple[dict[str, Curve], dict[str, Forecast]]:
    """At the first point, with bands from any others. `whole` has the held-back points too."""
    runs = whole.run_model(points)
    values = whole.parameters.values(points)
    curves = {}
    forecasts = {}
    means = whole.means(points, whole.log_predictions(points, runs))
    for name, (one, mean, _) in zip(whole.series, means, strict=True):
        known = observations.known[name]
        reported = None
        if len(points) > 1:
            members = np.repeat(np.arange(1, len(points)), _REPORTS_A_DRAW)
            nuisance = whole.reporting(name, values[members])
            reported = one.simulate(mean[:, members], nuisance, known, rng)
        curves[name] = _curve(one.first(known), runs[one.model_series], mean[:known], reported)
        if known < len(one.days):
            forecasts[name] = Forecast(
                one.days[known:].astype(float),
                one.values[known:],
                mean[known:, 0],
                one.last_value_forecast(known),
                *_band(None if reported is None else reported[known:]),
            )
    return curves, forecasts


def _curve(one: Observation, run: Floats, mean: Floats, reported: Floats | None) -> Curve:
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
        *_band(None if reported is None else by_day[:, 1:]),
        *_band(None if reported is None else reported[: len(one.days)]),
        period,
    )


def _band(members: Floats | None) -> tuple[Floats | None, Floats | None]:
    if members is None:
        return None, None
    low, high = np.percentile(members, INTERVAL, axis=1)
    return low, high

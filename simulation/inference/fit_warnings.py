"""The warnings of a fit: about its modes, its convergence, its match to the data and its priors."""

from collections.abc import Iterable, Iterator

import numpy as np

from simulation.inference.fit import Fit
from simulation.inference.parameters import Parameters
from simulation.inference.priors import own_value
from simulation.inference.problem import Problem
from simulation.inference.sampler import diagnostics
from simulation.inference.sampler.mode import Modes
from simulation.models.adjustment import DRIFT
from simulation.scenario.fitted import unreported_admissions
from simulation.support.arrays import Floats
from simulation.support.messages import Message, as_message
from simulation.support.notices import fit_notices
from simulation.support.notices.kinds import MessageKind

PLAUSIBLE_R0 = (0.5, 20.0)
MOST_DRIFT = 2.0
_UNMOVED_SD_RATIO = 0.9  # of the posterior's sd to the prior's
_UNMOVED_SHIFT = 0.5  # of the mean, in the prior's standard deviations
_FAR_SDS = 3.0
_RIVAL_LOG_EVIDENCE = 3.0  # a mode this close to the best explains the data about as well
_FAILURES: dict[MessageKind, str] = {
    "misses": "it misses the data",
    "absurd_r0": "its R0 is not believable",
    "large_drift": "it follows the data only by a large change in contacts",
}


def about_starts(parameters: Parameters, modes: Modes, draws: Floats | None) -> Message | None:
    """A message if the optimiser's starts ended at different modes. `draws` are unconstrained."""
    sd = np.sqrt(np.diag(modes.covariance)) if draws is None else draws.std(axis=0)
    distances = np.abs(modes.optima - modes.optima[0]) / np.maximum(sd, 1e-3)
    elsewhere = distances.max(axis=1) > _FAR_SDS
    if draws is not None:  # independent proposals may have taken in another mode
        elsewhere &= ((modes.optima < draws.min(axis=0)) | (modes.optima > draws.max(axis=0))).any(
            1
        )
    if not elsewhere.any():
        return None
    other = int(elsewhere.argmax())
    column = int(distances[other].argmax())
    best, second = parameters.values(modes.optima[[0, other]])[:, column]
    key = parameters.names[column]
    if modes.log_evidence[0] - modes.log_evidence[other] < _RIVAL_LOG_EVIDENCE:
        return fit_notices.rival_modes(key, best=best, other=second)
    count = int(elsewhere.sum())
    if elsewhere[1:].all():
        return fit_notices.lone_mode(count, len(elsewhere), key, best=best, other=second)
    return fit_notices.worse_starts(count, len(elsewhere))


def about_chains(fit: Fit) -> Iterator[Message]:
    """A warning if R-hat or the effective sample size misses its threshold."""
    if not fit.draws:
        return
    rhat = max(one.rhat or 0 for one in fit.parameters.values())
    ess = min(min(one.ess or 0, one.ess_tail or 0) for one in fit.parameters.values())
    if rhat > diagnostics.MAX_RHAT or ess < diagnostics.MIN_ESS:
        yield fit_notices.not_converged(rhat, diagnostics.MAX_RHAT, ess, diagnostics.MIN_ESS)


def about_the_model(fit: Fit) -> Iterator[Message]:
    """Warnings that the scenario does not describe these data."""
    for name, curve in fit.curves.items():
        poisson_variance = curve.model.mean() if curve.period else 0
        if curve.rmse**2 - poisson_variance > curve.observed.var() / 4:
            yield fit_notices.misses(name, curve.rmse / curve.observed.std())
    if fit.r0 and not PLAUSIBLE_R0[0] <= fit.r0.mode <= PLAUSIBLE_R0[1]:
        yield fit_notices.absurd_r0(fit.r0.mode)
    if fit.drift:
        day, one = max(fit.drift.items(), key=lambda pair: abs(np.log(pair[1].mode)))
        if not 1 / MOST_DRIFT <= one.mode <= MOST_DRIFT:
            yield fit_notices.large_drift(one.mode, fit.scenario.day_name(day))
    for key, one in fit.parameters.items():
        if key.startswith("fit.reporting.") and round(one.mode, 2) > 1:
            yield fit_notices.over_reported(key.rpartition(".")[2], one.mode)
    if fit.scenario.fit.of_series("reporting", "admissions") < 1:
        yield from unreported_admissions(fit.scenario)


def failed_checks(warnings: Iterable[str]) -> str:
    """Why a fit with these warnings should not be used to plan. It is blank if it may be."""
    kinds = {as_message(warning).kind for warning in warnings}
    return ", and ".join(reason for kind, reason in _FAILURES.items() if kind in kinds)


def about_priors(problem: Problem, modes: Modes, draws: Floats | None) -> Iterator[Message]:
    """Warnings where a prior, and not the data, decided an estimate. `draws` are unconstrained."""
    model, parameters = problem.model, problem.parameters
    mode = parameters.scaled(parameters.values(modes.mode))
    centre = mode
    sd = np.sqrt(np.diag(modes.covariance)) * parameters.scaled_derivative(modes.optima[0])
    if draws is not None:
        scaled = parameters.scaled(parameters.values(draws))
        centre = scaled.mean(axis=0)
        sd = scaled.std(axis=0)
    prior_centre, prior_sd = parameters.prior_moments()
    to_bound = np.minimum(mode - parameters.low, parameters.high - mode)
    shift = np.abs(centre - prior_centre) / np.maximum(prior_sd, 1e-300)
    unmoved = (sd > _UNMOVED_SD_RATIO * prior_sd) & (shift < _UNMOVED_SHIFT)
    own = [own_value(model, key) for key in parameters.names]
    for column, (key, prior) in enumerate(parameters.priors.items()):
        if key == problem.mixed or key.startswith((DRIFT, "fit.dispersion.", "fit.clustering.")):
            unmoved[column] = False
            continue
        if to_bound[column] < 0.02 * prior_sd[column]:
            nearer_low = mode[column] - parameters.low[column] == to_bound[column]
            yield fit_notices.on_bound(key, prior.low if nearer_low else prior.high)
        value = own[column]
        if isinstance(value, float) and 0 < value < np.inf:
            distance = np.log(value / prior.mean) if prior.scale == "log" else value - prior.mean
            if abs(distance) > _FAR_SDS * prior.sd:
                yield fit_notices.foreign_prior(key, centre=prior.mean, own=value)
    if names := [key for key, same in zip(parameters.names, unmoved, strict=True) if same]:
        yield fit_notices.unmoved_prior(names)

"""The warnings of a fit: about its modes, its convergence, its match to the data and its priors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simulation.inference.fit import Fit
from simulation.inference.parameters import Parameters
from simulation.inference.priors import own_value
from simulation.inference.sampler import diagnostics
from simulation.inference.sampler.mode import Modes
from simulation.models import Model
from simulation.models.adjustment import DRIFT
from simulation.scenario.fitted import unreported_admissions
from simulation.support.arrays import Floats
from simulation.support.messages import Message

PLAUSIBLE_R0 = (0.5, 20.0)
MOST_DRIFT = 2.0
_UNMOVED_SD_RATIO = 0.9  # of the posterior's sd to the prior's
_UNMOVED_SHIFT = 0.5  # of the mean, in the prior's standard deviations
_FAR_SDS = 3.0
_RIVAL_LOG_DENSITY = 3.0  # a log density this close to the best explains the data about as well


def _label(key: str) -> str:
    """A parameter's key without its section, as warnings name it."""
    return key.partition(".")[2]


def about_starts(parameters: Parameters, modes: Modes, draws: Floats | None) -> Message | None:
    """A message if the optimiser's starts ended at different modes. `draws` are unconstrained."""
    sd = np.sqrt(np.diag(modes.covariance)) if draws is None else draws.std(axis=0)
    distances = np.abs(modes.optima - modes.optima[0]) / np.maximum(sd, 1e-3)
    elsewhere = distances.max(axis=1) > _FAR_SDS
    if not elsewhere.any():
        return None
    other = int(elsewhere.argmax())
    column = int(distances[other].argmax())
    best, second = parameters.values(modes.optima[[0, other]])[:, column]
    where = f"{_label(parameters.names[column])} is {second:.3g} and not {best:.3g}"
    if modes.log_density[0] - modes.log_density[other] < _RIVAL_LOG_DENSITY:
        return Message(
            f"The starts disagree: another fit, where {where}, explains the data about as well, "
            "and the intervals leave it out. Narrow a prior to choose between them.",
            "rival_modes",
        )
    count = f"{elsewhere.sum()} of {len(elsewhere)}"
    if elsewhere[1:].all():
        return Message(
            f"The starts disagree: {count} ended at worse fits, such as one where {where}. A "
            "better one may have been missed; try another --seed.",
            "lone_mode",
        )
    return Message(f"{count} starts ended at worse fits; the others agree.", "worse_starts")


def about_chains(fit: Fit) -> Iterator[Message]:
    """A warning if R-hat or the effective sample size misses its threshold."""
    if not fit.draws:
        return
    rhat = max(one.rhat or 0 for one in fit.parameters.values())
    ess = min(min(one.ess or 0, one.ess_tail or 0) for one in fit.parameters.values())
    if rhat > diagnostics.MAX_RHAT or ess < diagnostics.MIN_ESS:
        yield Message(
            f"The chains have not converged: R-hat is up to {rhat:.3f} (the bar is "
            f"{diagnostics.MAX_RHAT}) and the effective sample size down to {ess:.0f} (the bar is "
            f"{diagnostics.MIN_ESS}). Do not trust the intervals; allow more steps, or free fewer "
            "parameters.",
            "not_converged",
        )


def about_the_model(fit: Fit) -> Iterator[Message]:
    """Warnings that the scenario does not describe these data."""
    for name, curve in fit.curves.items():
        poisson_variance = curve.model.mean() if curve.period else 0
        if curve.rmse**2 - poisson_variance > curve.observed.var() / 4:
            yield Message(
                f"The fit misses the {name}: its RMSE is {curve.rmse / curve.observed.std():.0%} "
                "of their spread. Check the dates, day 0 and the priors.",
                "misses",
                series=name,
            )
    if fit.r0 and not PLAUSIBLE_R0[0] <= fit.r0.mode <= PLAUSIBLE_R0[1]:
        yield Message(
            f"R0 comes out as {fit.r0.mode:.3g}, which is not believable. Check that the priors "
            "and the rates are this disease's, and what the series is.",
            "absurd_r0",
        )
    if fit.drift:
        day, one = max(fit.drift.items(), key=lambda pair: abs(np.log(pair[1].mode)))
        if not 1 / MOST_DRIFT <= one.mode <= MOST_DRIFT:
            yield Message(
                f"Contacts drift to {one.mode:.2g} times their first value by "
                f"{fit.scenario.day_name(day)}, so the model is being bent to the "
                "data. Its immunity, seasons or measures are probably wrong, and so is what it "
                "says of later waves.",
                "large_drift",
            )
    for key, one in fit.parameters.items():
        if key.startswith("fit.reporting.") and round(one.mode, 2) > 1:
            name = key.rpartition(".")[2]
            yield Message(
                f"Reporting of {name} is {one.mode:.3g}: more are reported than the model has. "
                "Check the population, and the scenario's chances of such an event.",
                "over_reported",
                series=name,
            )
    if fit.scenario.fit.of_series("reporting", "admissions") < 1:
        yield from unreported_admissions(fit.scenario)


def about_priors(
    model: Model[Any], parameters: Parameters, modes: Modes, draws: Floats | None
) -> Iterator[Message]:
    """Warnings where a prior, and not the data, decided an estimate.

    `model` is as it was before the fit, and `draws` are in unconstrained coordinates.
    """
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
        if key.startswith((DRIFT, "fit.dispersion.")):
            unmoved[column] = False
            continue
        if to_bound[column] < 0.02 * prior_sd[column]:
            nearer_low = mode[column] - parameters.low[column] == to_bound[column]
            yield Message(
                f"{_label(key)} sits on its bound, {prior.low if nearer_low else prior.high:g}: "
                "the data would take it further. Widen the prior, or look for what else is wrong.",
                "on_bound",
                parameter=key,
            )
        value = own[column]
        if isinstance(value, float) and 0 < value < np.inf:
            distance = np.log(value / prior.mean) if prior.scale == "log" else value - prior.mean
            if abs(distance) > _FAR_SDS * prior.sd:
                yield Message(
                    f"The prior of {_label(key)} is centred on {prior.mean:g}, far from the "
                    f"scenario's {value:.3g}. If it is another disease's, --set priors=[] starts "
                    "from the scenario.",
                    "foreign_prior",
                    parameter=key,
                )
    if names := [key for key, same in zip(parameters.names, unmoved, strict=True) if same]:
        yield Message(
            f"The data did not move the prior of {' or '.join(map(_label, names))}, so that "
            "estimate is what was assumed.",
            "unmoved_prior",
            parameters=tuple(names),
        )

"""The free parameters: their joint prior, and the transform to unconstrained coordinates.

A parameter has three forms. Its *value* is what the scenario holds. Its *scaled* value is the
logarithm of that under a log prior, and the value itself otherwise; the prior is a truncated normal
on this scale. Its *unconstrained* coordinate is the logit of the scaled value between the prior's
bounds. The sampler moves in unconstrained coordinates: those are the *points*, as (member,
parameter).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from simulation.scenario.fitting import Prior
from simulation.support.arrays import Floats


class Parameters:
    """The free parameters, with their joint prior.

    Those in `priors` are independent. Those in `increments` follow them, and form a Gaussian random
    walk: each has the prior of its change from the one before.
    """

    def __init__(self, priors: Sequence[Prior], increments: Sequence[Prior] = ()) -> None:
        all_priors = (*priors, *increments)
        self._given = (priors, increments)
        self.names = [prior.parameter for prior in all_priors]
        self.independent = len(priors)
        self._log = np.array([prior.scale == "log" for prior in all_priors])
        self.mean = self.scaled(np.array([prior.mean for prior in all_priors], float))
        self.low = self.scaled(np.array([prior.low for prior in all_priors], float))
        self.high = self.scaled(np.array([prior.high for prior in all_priors], float))
        self._range = self.high - self.low
        differences = np.eye(len(all_priors))
        for later in range(len(priors) + 1, len(all_priors)):
            differences[later, later - 1] = -1
        self._standardise = differences / np.array([[prior.sd] for prior in all_priors])
        self._precision = self._standardise.T @ self._standardise
        self.sd: Floats = np.linalg.norm(np.linalg.inv(self._standardise), axis=1)
        # The marginal prior of each parameter. Along the random walk, the variances add up.
        self.priors = {
            prior.parameter: prior.model_copy(update={"sd": float(f"{sd:.12g}")})
            for prior, sd in zip(all_priors, self.sd, strict=True)
        }

    def __len__(self) -> int:
        return len(self.names)

    def without(self, key: str) -> "Parameters":
        """The same parameters, less one of the independent ones."""
        priors, increments = self._given
        return Parameters([one for one in priors if one.parameter != key], increments)

    def scaled(self, values: Floats) -> Floats:
        """Convert values to scaled values."""
        return np.where(self._log, np.log(np.where(self._log, values, 1)), values)

    def values(self, points: Floats) -> Floats:
        """Convert unconstrained coordinates to values."""
        scaled = self.low + self._range * _logistic(points)
        return np.where(self._log, np.exp(np.where(self._log, scaled, 0)), scaled)

    def unconstrained(self, scaled: Floats) -> Floats:
        """Convert scaled values to unconstrained coordinates, first moving them off the bounds."""
        margin = 0.02 * np.minimum(self.sd, self._range)
        inside = np.clip(scaled, self.low + margin, self.high - margin)
        return np.asarray(np.log(inside - self.low) - np.log(self.high - inside))

    def scaled_derivative(self, points: Floats) -> Floats:
        """The derivative of each scaled value with respect to its unconstrained coordinate."""
        return np.asarray(self._range * _logistic(points) * _logistic(-points))

    def log_prior(self, points: Floats) -> Floats:
        """The log prior density of the scaled values at each point, up to a constant."""
        standard = (self.low + self._range * _logistic(points) - self.mean) @ self._standardise.T
        return np.asarray(-(standard * standard).sum(axis=1) / 2)

    def log_jacobian(self, points: Floats) -> Floats:
        """The log Jacobian from unconstrained coordinates to scaled values, up to a constant."""
        size = np.abs(points)
        return np.asarray(-(size + 2 * np.log1p(np.exp(-size))).sum(axis=1))

    def gradient(self, points: Floats, by_log_value: Mapping[int, Floats]) -> Floats:
        """The gradient of `log_prior` + `log_jacobian` + the log-likelihood, at fixed predictions.

        `by_log_value` gives the last of these. For each column that enters the likelihood directly,
        it holds the derivative with respect to the logarithm of that parameter's value.
        """
        fraction = _logistic(points)
        scaled = self.low + self._range * fraction
        by_scaled = (self.mean - scaled) @ self._precision
        for column, slope in by_log_value.items():
            by_scaled[:, column] += slope if self._log[column] else slope / scaled[:, column]
        return np.asarray(by_scaled * self._range * fraction * (1 - fraction) + 1 - 2 * fraction)

    def curvature(self, point: Floats) -> Floats:
        """The Gauss-Newton curvature of `log_prior` + `log_jacobian`, at one point."""
        derivative = self.scaled_derivative(point)
        rows = self._standardise * derivative
        return np.asarray(rows.T @ rows + np.diag(2 * derivative / self._range))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Points drawn from the priors.

        The first is their centre, and the random walk is flat in all.
        """
        scaled = self._quantiles(rng.uniform(size=(count, len(self))))
        scaled[0] = self.mean
        scaled[:, self.independent :] = self.mean[self.independent :]
        return self.unconstrained(scaled)

    def prior_moments(self) -> tuple[Floats, Floats]:
        """The mean and standard deviation of each scaled value, under its truncated prior."""
        probabilities = (np.arange(200) + 0.5) / 200
        quantiles = self._quantiles(np.tile(probabilities[:, None], len(self)))
        return quantiles.mean(axis=0), quantiles.std(axis=0)

    def _quantiles(self, probabilities: Floats) -> Floats:
        priors = self.priors.values()
        return self.scaled(
            np.array([list(map(Prior.quantile, priors, row)) for row in probabilities])
        )


def _logistic(points: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(np.minimum(-points, 700))))

"""The free parameters: their joint prior, and the unbounded coordinates that a fit moves in.

A parameter has a *value*; a *scaled* value, which is its logarithm under a log prior and is where
the prior is normal; and a *free* coordinate, the logit of the scaled value between its bounds.
Points are (member, parameter).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from simulation.scenario.fitting import Prior
from simulation.support.arrays import Floats


class Parameters:
    """`priors` are independent. Each of `steps` is the prior of a change from the one before."""

    def __init__(self, priors: Sequence[Prior], steps: Sequence[Prior] = ()) -> None:
        every = (*priors, *steps)
        self.names = [prior.parameter for prior in every]
        self.independent = len(priors)
        self._log = np.array([prior.scale == "log" for prior in every])
        self.mean = self.scaled(np.array([prior.mean for prior in every], float))
        self.low = self.scaled(np.array([prior.low for prior in every], float))
        self.high = self.scaled(np.array([prior.high for prior in every], float))
        self._range = self.high - self.low
        changes = np.eye(len(every))
        for later in range(len(priors) + 1, len(every)):
            changes[later, later - 1] = -1
        self._standardise = changes / np.array([[prior.sd] for prior in every])
        self._precision = self._standardise.T @ self._standardise
        self.sd: Floats = np.linalg.norm(np.linalg.inv(self._standardise), axis=1)
        # What each parameter's prior comes to by itself.
        self.priors = {
            prior.parameter: prior.model_copy(update={"sd": float(f"{sd:.12g}")})
            for prior, sd in zip(every, self.sd, strict=True)
        }

    def __len__(self) -> int:
        return len(self.names)

    def scaled(self, values: Floats) -> Floats:
        """From values."""
        return np.where(self._log, np.log(np.where(self._log, values, 1)), values)

    def values(self, free: Floats) -> Floats:
        """From free coordinates."""
        scaled = self.low + self._range * _share(free)
        return np.where(self._log, np.exp(np.where(self._log, scaled, 0)), scaled)

    def free(self, scaled: Floats) -> Floats:
        """From scaled values. One on a bound or beyond it is first moved a little way in."""
        margin = 0.02 * np.minimum(self.sd, self._range)
        inside = np.clip(scaled, self.low + margin, self.high - margin)
        return np.asarray(np.log(inside - self.low) - np.log(self.high - inside))

    def slopes(self, free: Floats) -> Floats:
        """Of the scaled values, against the free coordinates."""
        return np.asarray(self._range * _share(free) * _share(-free))

    def log_prior(self, free: Floats) -> Floats:
        """The density of the scaled values, up to a constant."""
        standard = (self.low + self._range * _share(free) - self.mean) @ self._standardise.T
        return np.asarray(-(standard * standard).sum(axis=1) / 2)

    def log_jacobian(self, free: Floats) -> Floats:
        """What a density of scaled values gains to become one of free coordinates."""
        size = np.abs(free)
        return np.asarray(-(size + 2 * np.log1p(np.exp(-size))).sum(axis=1))

    def gradient(self, free: Floats, by_log: Mapping[int, Floats]) -> Floats:
        """Of both together, and of a term whose slopes against some log values are given."""
        share = _share(free)
        scaled = self.low + self._range * share
        by_scaled = (self.mean - scaled) @ self._precision
        for column, slope in by_log.items():
            by_scaled[:, column] += slope if self._log[column] else slope / scaled[:, column]
        return np.asarray(by_scaled * self._range * share * (1 - share) + 1 - 2 * share)

    def curvature(self, point: Floats) -> Floats:
        """The Gauss-Newton curvature of both together, at one free point."""
        slopes = self.slopes(point)
        rows = self._standardise * slopes
        return np.asarray(rows.T @ rows + np.diag(2 * slopes / self._range))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Free points: the priors' centre, then draws of them. None has any of the `steps`."""
        scaled = self._quantiles(rng.uniform(size=(count, len(self))))
        scaled[0] = self.mean
        scaled[:, self.independent :] = self.mean[self.independent :]
        return self.free(scaled)

    def spread(self) -> tuple[Floats, Floats]:
        """The mean and sd of each scaled value under its prior, once that is cut off."""
        shares = (np.arange(200) + 0.5) / 200
        quantiles = self._quantiles(np.tile(shares[:, None], len(self)))
        return quantiles.mean(axis=0), quantiles.std(axis=0)

    def _quantiles(self, shares: Floats) -> Floats:
        priors = self.priors.values()
        return self.scaled(np.array([list(map(Prior.quantile, priors, row)) for row in shares]))


def _share(free: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(np.minimum(-free, 700))))

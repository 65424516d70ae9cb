"""A finished calibration."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """One parameter. After a quick fit the median is the mode, and the rest is None."""

    mode: float
    median: float
    low: float | None = None  # the 95% interval
    high: float | None = None
    rhat: float | None = None
    ess: float | None = None  # of the bulk
    ess_tail: float | None = None  # None in a fit of format version 1


@dataclass(frozen=True)
class Curve:
    """One observed series, with the fit at the mode by day from 0 and its 95% band."""

    days: Floats
    observed: Floats
    fitted: Floats
    low: Floats | None
    high: Floats | None

    @property
    def rmse(self) -> float:
        """The root mean square error of the fit."""
        return float(np.sqrt(np.mean((self.fitted[self.days.astype(int)] - self.observed) ** 2)))


@dataclass(frozen=True, eq=False)
class Fit:
    """A finished calibration.

    Attributes:
        scenario: The scenario at the mode.
        parameters: By key, the mode, median, 95% interval and diagnostics.
        draws: By key, draws from the posterior; empty after a quick fit.
        converged: None after a quick fit.
        warnings: What to know before trusting it.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> fit.parameters["disease.beta"].low < 0.056 < fit.parameters["disease.beta"].high
        True
    """

    scenario: MetapopScenario
    parameters: Mapping[str, Estimate]
    draws: Mapping[str, Floats]
    curves: Mapping[str, Curve]
    correlated: tuple[tuple[str, str, float], ...]
    converged: bool | None
    skipped: int
    seed: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def rmse(self) -> float:
        """The root mean square error at the mode, of the first observed series."""
        return next(iter(self.curves.values())).rmse

    def sample(self, count: int) -> dict[str, Floats]:
        """Up to `count` draws by parameter. The seed picks them, whatever order they are in."""
        if not self.draws:
            raise InputError(
                "the fit stopped at the mode and has no draws; calibrate without --quick"
            )
        if count < 2:
            raise InputError(f"draws: {count} is too few; use 2 or more")
        in_order = np.lexsort(list(self.draws.values()))
        picked = np.random.default_rng(self.seed).permutation(in_order)[:count]
        return {name: values[picked] for name, values in self.draws.items()}

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound calibrate --json` prints."""
        return {
            "rmse": self.rmse,
            "rmse_by_series": {name: curve.rmse for name, curve in self.curves.items()},
            "parameters": {name: dataclasses.asdict(one) for name, one in self.parameters.items()},
            "correlated": self.correlated,
            "converged": self.converged,
            "errors": self.scenario.fit.errors,
            "points": sum(len(curve.days) for curve in self.curves.values()),
            "skipped": self.skipped,
            "seed": self.seed,
            "warnings": self.warnings,
            "notes": self.notes,
        }

"""Convergence diagnostics: rank-normalised split R-hat and effective sample size (ESS), by ArviZ.

`chains.py` uses them to decide when to stop, and a fit reports them. Each function takes chains as
(iteration, chain, parameter), and each diagnostic has one value for each parameter.
"""

from typing import Any

import numpy as np

from simulation.support.arrays import Floats

MAX_RHAT = 1.01
MIN_ESS = 400
# Sampling stops at a lower R-hat, because repeated checks could catch it in a lucky dip.
_STOPPING_RHAT = 1 + 0.8 * (MAX_RHAT - 1)


def _arviz(name: str, chains: Floats, **options: Any) -> Floats:
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):  # chains that never moved have no variance
        return np.asarray(getattr(array_stats, name)(chains.T, **options), dtype=float)


def rhat(chains: Floats) -> Floats:
    """Split R-hat: the larger of its values for the bulk and for the tails."""
    stuck = 1e6  # for chains that never moved; JSON needs a finite number
    return np.nan_to_num(_arviz("rhat", chains), nan=stuck, posinf=stuck)


def bulk_ess(chains: Floats) -> Floats:
    """The bulk ESS, which falls when the chains disagree as well as when each mixes slowly."""
    return np.nan_to_num(_arviz("ess", chains, method="bulk"))


def tail_ess(chains: Floats) -> Floats:
    """The tail ESS: the lower of the ESS of the 5% quantile and the ESS of the 95% quantile."""
    return np.nan_to_num(_arviz("ess", chains, method="tail", prob=(0.05, 0.95)))


def converged(chains: Floats) -> bool:
    """Whether every parameter meets the thresholds at which sampling stops."""
    return bool(
        rhat(chains).max() <= _STOPPING_RHAT
        and bulk_ess(chains).min() >= MIN_ESS
        and tail_ess(chains).min() >= MIN_ESS
    )

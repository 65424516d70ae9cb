"""Whether chains have converged, by ArviZ's rank-normalised measures.

Chains are (step, walker, parameter), and each measure has a value a parameter.
"""

from typing import Any

import numpy as np

from simulation.support.arrays import Floats

MAX_RHAT = 1.01
MIN_ESS = 400


def _measure(name: str, chains: Floats, **options: Any) -> Floats:
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):  # walkers that never moved have no variance
        return np.asarray(getattr(array_stats, name)(chains.T, **options), dtype=float)


def rhat(chains: Floats) -> Floats:
    """Split R-hat, the worse of that for the bulk and that for the tails."""
    stuck = 1e6  # finite, for JSON
    return np.nan_to_num(_measure("rhat", chains), nan=stuck, posinf=stuck)


def effective_size(chains: Floats) -> Floats:
    """The bulk ESS, which falls when walkers disagree as well as when each is slow."""
    return np.nan_to_num(_measure("ess", chains, method="bulk"))


def tail_effective_size(chains: Floats) -> Floats:
    """The tail ESS: the lower of those for the 5% and the 95% quantile."""
    return np.nan_to_num(_measure("ess", chains, method="tail", prob=(0.05, 0.95)))


def converged(chains: Floats) -> bool:
    """Whether every parameter meets the bars, with a margin so that stopping is not mere luck."""
    return bool(
        rhat(chains).max() <= 1 + 0.8 * (MAX_RHAT - 1)
        and effective_size(chains).min() >= MIN_ESS
        and tail_effective_size(chains).min() >= MIN_ESS
    )

"""Whether chains have converged. Chains are (step, walker, parameter)."""

import numpy as np

from simulation.support.arrays import Floats

MAX_RHAT = 1.01
MIN_ESS = 400


def _normal_scores(chains: Floats) -> Floats:
    from scipy.special import ndtri
    from scipy.stats import rankdata

    flat = chains.reshape(-1, chains.shape[2])
    scores: Floats = ndtri((rankdata(flat, axis=0) - 0.375) / (len(flat) + 0.25))
    return scores.reshape(chains.shape)


def rhat(chains: Floats) -> Floats:
    """Rank-normalised split R-hat, the worse of that for the bulk and that for the tails."""
    half = len(chains) // 2
    split = np.concatenate([chains[:half], chains[half : 2 * half]], axis=1)
    found = []
    for values in (split, np.abs(split - np.median(split, axis=(0, 1)))):
        scores = _normal_scores(values)
        within = np.maximum(scores.var(axis=0, ddof=1).mean(axis=0), 1e-12)
        found.append(np.sqrt((half - 1) / half + scores.mean(axis=0).var(axis=0, ddof=1) / within))
    return np.asarray(np.maximum(*found))


def effective_size(chains: Floats) -> Floats:
    """The number of draws over their integrated autocorrelation time."""
    from emcee.autocorr import integrated_time

    with np.errstate(all="ignore"):  # a walker that never moved has no autocorrelation
        time = np.nan_to_num(integrated_time(chains, tol=0), nan=len(chains))
    return np.asarray(chains.shape[0] * chains.shape[1] / np.clip(time, 1, len(chains)))


def converged(chains: Floats) -> bool:
    """Whether every parameter meets both bars, with a margin so that stopping is not mere luck."""
    return bool(
        rhat(chains).max() <= 1 + 0.8 * (MAX_RHAT - 1) and effective_size(chains).min() >= MIN_ESS
    )

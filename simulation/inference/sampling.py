"""Finding the mode with scipy, and sampling around it with emcee."""

from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.inference.density import Density
from simulation.inference.diagnostics import converged
from simulation.inference.reparameterisation import Ridge
from simulation.parallel.pool import Pool
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled

ENSEMBLES = 2  # independent, so that R-hat compares walkers that have never met
ROUND = 100  # steps between looks at the chains
WARM_UP_ROUNDS = 8
DEFAULT_STEPS = 8000
_GENERATIONS = 300


def find_mode(
    density: Density, rng: np.random.Generator, progress: OnProgress | None, cancel: Event | None
) -> Floats:
    """The highest point, by differential evolution started from draws of the priors."""
    from scipy.optimize import differential_evolution
    from scipy.stats import truncnorm

    mean, sd, low, high = (density.of_priors(name) for name in ("mean", "sd", "low", "high"))
    shape = (max(64, 8 * len(mean)), len(mean))
    start = truncnorm.rvs((low - mean) / sd, (high - mean) / sd, mean, sd, shape, random_state=rng)
    meter = Meter(progress, "Finding the mode", _GENERATIONS + 1)

    def cost(points: Floats) -> Floats:
        stop_if_cancelled(cancel)
        meter.add(1)
        return np.minimum(-density.log_density(points.T), 1e100)

    found = differential_evolution(
        cost,
        list(zip(low, high, strict=True)),
        strategy="randtobest1bin",
        init=start,
        maxiter=_GENERATIONS,
        tol=0,
        atol=1e-4,
        recombination=0.9,
        polish=False,
        updating="deferred",
        vectorized=True,
        rng=rng,
    )
    if found.fun >= 1e100:
        raise InputError("fit.priors: no values within them give a valid run; narrow their bounds")
    return np.asarray(found.x)


@dataclass(frozen=True)
class _Leg:
    """One round of one ensemble."""

    walkers: Floats
    seed: int
    ridge: Ridge


def _walk(density: Density, leg: _Leg) -> tuple[Floats, Floats]:
    import emcee
    from scipy.stats import multivariate_t

    ridge = leg.ridge
    members, dimensions = leg.walkers.shape
    cloud = multivariate_t(np.zeros(dimensions), df=4)

    def leap(walkers: Floats, random: Any) -> tuple[Floats, Floats]:
        """A proposal that ignores where a walker is, so it can cross the posterior in one step."""
        proposed = cloud.rvs(members, random_state=random).reshape(walkers.shape)
        return proposed, cloud.logpdf(walkers) - cloud.logpdf(proposed)

    def log_density(straight: Floats) -> Floats:
        """With many parameters, bending a far proposal overflows. Such a point is rejected."""
        free = ridge.bend(straight)
        usable = np.isfinite(free).all(axis=1)
        heights = np.full(len(free), -np.inf)
        if usable.any():
            heights[usable] = density.log_density_unbounded(free[usable])
        return heights

    sampler = emcee.EnsembleSampler(
        members,
        dimensions,
        log_density,
        moves=[(emcee.moves.DEMove(), 0.4), (emcee.moves.MHMove(leap), 0.6)],
        vectorize=True,
    )
    random = np.random.RandomState(leg.seed).get_state()
    with np.errstate(invalid="ignore", over="ignore"):
        start = emcee.State(ridge.straighten(leg.walkers), random_state=random)
        sampler.run_mcmc(start, ROUND, skip_initial_state_check=True)
    chain = ridge.bend(sampler.get_chain(flat=True)).reshape(ROUND, members, dimensions)
    return chain, sampler.get_log_prob()


def sample(
    density: Density,
    mode: Floats,
    rng: np.random.Generator,
    steps: int,
    workers: int,
    progress: OnProgress | None,
    cancel: Event | None,
) -> Floats:
    """Chains as (step, walker, parameter), after warm-up, until they converge or reach `steps`."""
    dimensions = len(mode)
    members = max(32, 4 * dimensions)
    ball = density.unbounded(mode) + 1e-2 * rng.standard_normal((ENSEMBLES, 1000, dimensions))
    walkers = [points[:members] for points in ball]
    ridges = [Ridge(points) for points in ball]
    with Pool(_walk, density, min(workers, ENSEMBLES)) as pool:

        def one_round() -> list[tuple[Floats, Floats]]:
            seeds = rng.integers(2**31, size=ENSEMBLES).tolist()
            answers = dict(pool.answers(list(map(_Leg, walkers, seeds, ridges)), cancel))
            walkers[:] = [answers[n][0][-1] for n in range(ENSEMBLES)]
            meter.add(ROUND)
            return [answers[n] for n in range(ENSEMBLES)]

        meter = Meter(progress, "Warming up", WARM_UP_ROUNDS * ROUND)
        warm_up = []
        for _ in range(WARM_UP_ROUNDS):
            warm_up.append(one_round())
            for n in range(ENSEMBLES):
                recent = [legs[n] for legs in warm_up[len(warm_up) // 2 :]]
                draws, heights = (np.concatenate(parts) for parts in zip(*recent, strict=True))
                # A walker stranded far below the rest would hold R-hat up for ever.
                draws = draws[heights >= np.median(heights) - 10 - 2 * dimensions]
                walkers[n] = rng.choice(draws, members, replace=False)
                ridges[n] = Ridge(draws)
        meter = Meter(progress, "Sampling until converged", -(-steps // ROUND) * ROUND)
        kept: list[Floats] = []
        while len(kept) * ROUND < steps:
            kept.append(np.concatenate([chain for chain, _ in one_round()], axis=1))
            if len(kept) % (1 + len(kept) // 8) == 0 and converged(np.concatenate(kept)):
                break
    return density.bounded(np.concatenate(kept))

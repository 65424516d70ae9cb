"""The sampler for several seasons: adaptive independence Metropolis-Hastings.

Years of warm-up make the posterior rough, since a small change of the disease tips equal waves
into tall and low ones in turn. No polynomial surrogate follows that, and HMC stays in one groove.
But there are few parameters, so proposals can be drawn from a smooth likeness of the whole
posterior. They do not depend on where a chain is, and so a round's are all run in one batch.

After each round the proposal is fitted again, to the latest runs under their importance weights.
The first rounds only do that. They temper the likelihood, since a proposal that is too wide soon
shrinks, whereas one that covers part of the ridge spreads along it very slowly.
"""

from dataclasses import dataclass

import numpy as np

from simulation.inference.density import Density
from simulation.inference.sampler import chains
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.mode import Modes
from simulation.inference.sampler.proposal import Proposal
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

# The power of the likelihood in each round of adaptation, with the counts' own weights in it.
TEMPERING = (0.03,) * 4 + (0.06, 0.06, 0.12, 0.12, 0.25, 0.25, 0.5, 0.5, 1, 1, 1)
_CHAINS = 4
_PROPOSALS_PER_ITERATION = 12  # of each chain
_ADAPTATION_RUNS = 1000  # in a round
_REMEMBERED_RUNS = 12_000


@dataclass(frozen=True)
class _State:
    """The latest runs, and the chains so far."""

    runs: Floats  # (run, parameter)
    run_log_density: Floats  # (run)
    run_log_proposal: Floats  # (run): the density of the proposal that drew it
    points: Floats  # (iteration, chain, parameter); the first is the end of the adaptation
    log_density: Floats  # (chain), at the latest iteration
    rounds: int = 0


def sample_independently(
    density: Density,
    modes: Modes,
    seed: int,
    max_iterations: int,
    checkpoint: Checkpoint,
    progress: OnProgress | None,
) -> Floats:
    """Draw from the posterior, as `chains.sample` does."""
    state = checkpoint.load("independence", _State)
    if state is None:
        starts = np.tile(modes.optima[0], (_CHAINS, 1))
        at_starts = density.log_density(starts, density.log_predictions(starts))
        state = _State(starts[:0], np.empty(0), np.empty(0), starts[None], at_starts)
    meter = Meter(progress, "Warming up", len(TEMPERING), min(state.rounds, len(TEMPERING)))
    while state.rounds < len(TEMPERING):
        state = _round(density, modes, state, seed)
        checkpoint.save("independence", state)
        meter.add(1)
    each = chains.ITERATIONS_PER_ROUND
    total = -(-max_iterations // each) * each
    meter = Meter(progress, "Sampling until converged", total, min(len(state.points) - 1, total))
    while meter.done < total and not chains.can_stop(state.points[1:]):
        state = _round(density, modes, state, seed)
        checkpoint.save("independence", state)
        meter.add(each)
    return state.points[1:]


def _round(density: Density, modes: Modes, state: _State, seed: int) -> _State:
    """Fit the proposal, run a batch of its draws, and let the chains accept or reject them."""
    rng = np.random.default_rng([seed, 7, state.rounds])
    adapting = state.rounds < len(TEMPERING)
    power = min(TEMPERING[state.rounds] / density.least_weight, 1) if adapting else 1
    prior = density.parameters.log_prior(state.runs) + density.parameters.log_jacobian(state.runs)
    tempered = prior + power * (state.run_log_density - prior)
    proposal = Proposal(modes, state.runs, tempered - state.run_log_proposal, power, rng)
    count = chains.ITERATIONS_PER_ROUND * _PROPOSALS_PER_ITERATION * _CHAINS
    drawn = proposal.draw(_ADAPTATION_RUNS if adapting else count, rng)
    offered = np.vstack([state.points[-1], drawn])
    log_density = density.log_density(drawn, density.log_predictions(drawn))
    log_density = np.append(state.log_density, log_density)
    log_proposal = proposal.log_density(offered)
    log_weights = log_density - log_proposal

    visited = []
    at = np.arange(_CHAINS)
    for proposed in np.arange(_CHAINS, len(offered)).reshape(-1, _CHAINS):
        accepted = log_weights[proposed] > log_weights[at] - rng.exponential(size=_CHAINS)
        at = np.where(accepted, proposed, at)
        visited.append(at)
    kept = offered[np.array(visited)[_PROPOSALS_PER_ITERATION - 1 :: _PROPOSALS_PER_ITERATION]]
    return _State(
        np.vstack([state.runs, drawn])[-_REMEMBERED_RUNS:],
        np.append(state.run_log_density, log_density[_CHAINS:])[-_REMEMBERED_RUNS:],
        np.append(state.run_log_proposal, log_proposal[_CHAINS:])[-_REMEMBERED_RUNS:],
        offered[at][None] if adapting else np.concatenate([state.points, kept]),
        log_density[at],
        state.rounds + 1,
    )

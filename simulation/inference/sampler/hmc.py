"""The transition kernel: Hamiltonian Monte Carlo (HMC) on the gradient of a surrogate.

One transition draws a momentum, integrates a leapfrog trajectory with the surrogate's gradient,
and then makes a Metropolis test with the exact log density, which costs one run of the model.
Leapfrog is reversible and preserves volume whatever gradient it uses. So the exact posterior is
the stationary distribution, and a poor surrogate only lowers the acceptance rate.

`adaptation.py` tunes the kernel, and `chains.py` samples with it. All chains move together:
points are (chain, parameter), and log densities are (chain).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from simulation.inference.density import Density
from simulation.inference.sampler.surrogate import Surrogate
from simulation.support.arrays import Floats

_MAX_ENERGY_ERROR = 50.0  # a trajectory with a larger error is divergent


class Proposal(NamedTuple):
    """The end of each chain's trajectory. A divergent one stays at its start, and is rejected."""

    points: Floats
    kinetic_energy_change: Floats
    surrogate_log_acceptance: Floats  # the log Metropolis ratio, under the surrogate's density


@dataclass(frozen=True)
class HmcKernel:
    """An HMC kernel with fixed tuning.

    Attributes:
        density: The exact posterior density.
        surrogate: The approximation of the model that gives the gradients.
        inverse_mass_root: A matrix R for which RᵀR is the inverse mass matrix. Momenta are kept
            in the coordinates that R whitens, where the mass matrix is the identity.
        step_size: The largest leapfrog step size, in those whitened coordinates.
        leapfrog_steps: The number of leapfrog steps in a trajectory.
    """

    density: Density
    surrogate: Surrogate
    inverse_mass_root: Floats
    step_size: float
    leapfrog_steps: int

    def refined(self, factor: int) -> Self:
        """A kernel with trajectories of the same length, in steps `factor` times smaller."""
        return replace(
            self, step_size=self.step_size / factor, leapfrog_steps=self.leapfrog_steps * factor
        )

    def transition(
        self, points: Floats, log_density: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Make one HMC iteration. Return the chains' new points, and their exact log density."""
        proposal = self.propose(points, rng)
        proposed_log_density = self.density.log_density(
            proposal.points, self.density.log_predictions(proposal.points)
        )
        # The Metropolis test. The logarithm of a uniform draw is minus an exponential draw.
        threshold = log_density - rng.exponential(size=len(points))
        accepted = proposed_log_density - proposal.kinetic_energy_change > threshold
        return (
            np.where(accepted[:, None], proposal.points, points),
            np.where(accepted, proposed_log_density, log_density),
        )

    def propose(self, points: Floats, rng: np.random.Generator, temperature: float = 1) -> Proposal:
        """Integrate a leapfrog trajectory from each point, without running the model.

        The trajectories target the surrogate's density to the power 1 / `temperature`.
        """
        root = self.inverse_mass_root
        # The step size is jittered, since no one size suits both the bulk and a narrow tail.
        step_size = self.step_size * rng.uniform(0.35, 1, (len(points), 1))
        momentum = np.sqrt(temperature) * rng.standard_normal(points.shape)
        initial_kinetic_energy = (momentum * momentum).sum(axis=1) / 2
        with np.errstate(all="ignore"):  # a divergent trajectory may end as NaN
            position = points
            half_kick = step_size / 2 * (self.surrogate_gradient(position) @ root.T)
            for _ in range(self.leapfrog_steps):
                momentum += half_kick
                position = position + step_size * (momentum @ root)
                half_kick = step_size / 2 * (self.surrogate_gradient(position) @ root.T)
                momentum += half_kick
            kinetic_change = (momentum * momentum).sum(axis=1) / 2 - initial_kinetic_energy
            gain = self.surrogate_log_density(position) - self.surrogate_log_density(points)
            energy_error = kinetic_change - gain
            # The test is symmetric, so it rejects the reverse trajectory too, as balance requires.
            stable = np.abs(energy_error) < _MAX_ENERGY_ERROR
        return Proposal(
            np.where(stable[:, None], position, points),
            np.where(stable, kinetic_change, np.inf),
            np.where(stable, -energy_error / temperature, -np.inf),
        )

    def surrogate_log_density(self, points: Floats) -> Floats:
        """The log posterior density, with the surrogate in place of the model."""
        log_predictions, _ = self.surrogate.predict(points)
        return self.density.log_density(points, log_predictions)

    def surrogate_gradient(self, points: Floats) -> Floats:
        """The gradient of `surrogate_log_density`, by the chain rule."""
        log_predictions, pull_back = self.surrogate.predict(points)
        by_point, by_prediction = self.density.partial_gradients(points, log_predictions)
        return by_point + pull_back(by_prediction)

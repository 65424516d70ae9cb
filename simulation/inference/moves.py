"""One step of many chains: a Hamiltonian flight on the surrogate, judged by a run of the model.

The flight is reversible and keeps volume, and is accepted by the true posterior. So the chains
follow that posterior however poor the surrogate is; a good one makes them quick.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from simulation.inference.density import Density
from simulation.inference.surrogate import Surrogate
from simulation.support.arrays import Floats

_DIVERGED = 50.0  # an error in energy that no sound flight has


class Flight(NamedTuple):
    """Where the surrogate takes each chain."""

    ends: Floats
    kinetic_gain: Floats
    log_odds: Floats  # of accepting it, by the surrogate's own density


@dataclass(frozen=True)
class Mover:
    """Flies `leaps` leapfrog moves, each at most `leap` long in the units of `root`."""

    density: Density
    surrogate: Surrogate
    root: Floats  # a row for each direction, as long as the posterior is wide
    leap: float
    leaps: int

    def finer(self, factor: int) -> Self:
        """The same flights, in so many times as many leaps."""
        return replace(self, leap=self.leap / factor, leaps=self.leaps * factor)

    def gradient(self, points: Floats) -> Floats:
        """Of the log density, by the surrogate."""
        signals, pull_back = self.surrogate.signals_and_slopes(points)
        direct, by_signal = self.density.slopes(points, signals)
        return direct + pull_back(by_signal)

    def fly(self, points: Floats, rng: np.random.Generator, heat: float = 1) -> Flight:
        """Under the density to the power 1 / `heat`."""
        # Lengths vary, since no one length suits both the bulk and a narrow tail.
        leap = self.leap * rng.uniform(0.35, 1, (len(points), 1))
        momentum = np.sqrt(heat) * rng.standard_normal(points.shape)
        before = (momentum * momentum).sum(axis=1) / 2
        with np.errstate(all="ignore"):  # a flight that diverges ends as NaN
            here = points
            push = leap / 2 * (self.gradient(here) @ self.root.T)
            for _ in range(self.leaps):
                momentum += push
                here = here + leap * (momentum @ self.root)
                push = leap / 2 * (self.gradient(here) @ self.root.T)
                momentum += push
            kinetic_gain = (momentum * momentum).sum(axis=1) / 2 - before
            error = self._guess(here) - self._guess(points) - kinetic_gain
            sound = np.abs(error) < _DIVERGED  # as its reverse then is
        return Flight(
            np.where(sound[:, None], here, points),
            np.where(sound, kinetic_gain, np.inf),
            np.where(sound, error / heat, -np.inf),
        )

    def step(
        self, points: Floats, heights: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The chains' next points, and the true log density there."""
        flight = self.fly(points, rng)
        reached = self.density.log_density(flight.ends, self.density.signals(flight.ends))
        accepted = reached - flight.kinetic_gain > heights - rng.exponential(size=len(points))
        return (
            np.where(accepted[:, None], flight.ends, points),
            np.where(accepted, reached, heights),
        )

    def _guess(self, points: Floats) -> Floats:
        return self.density.log_density(points, self.surrogate.signals_and_slopes(points)[0])

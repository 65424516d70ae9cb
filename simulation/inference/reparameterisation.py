"""Straightening a curved ridge, so that a sampler can take long steps along it.

Rates trade off against each other, which bends the posterior into a thin banana. Along its
principal axes, each coordinate is mostly a polynomial of the wider ones. Subtracting that
polynomial leaves a round cloud, and as the map has a constant Jacobian, densities carry over.
"""

import itertools

import numpy as np

from simulation.support.arrays import Floats


def _terms(wider: Floats, degree: int) -> Floats:
    columns = [np.ones(len(wider))]
    for power in range(1, degree + 1):
        for axes in itertools.combinations_with_replacement(range(wider.shape[1]), power):
            columns.append(wider[:, axes].prod(axis=1))
    return np.column_stack(columns)


class Ridge:
    """A map between points and round coordinates, learnt from draws. Both are (point, axis)."""

    def __init__(self, draws: Floats) -> None:
        self._centre = draws.mean(axis=0)
        _, spread, axes = np.linalg.svd(draws - self._centre, full_matrices=False)
        self._axes = axes * np.maximum(spread / np.sqrt(len(draws)), 1e-12)[:, None]
        self._degree = 3 if draws.shape[1] <= 5 else 2
        principal = self._principal(draws)
        self._fits = []
        for axis, values in enumerate(principal.T):
            terms = _terms(principal[:, :axis], self._degree)
            weights = np.linalg.lstsq(terms, values)[0]
            self._fits.append((weights, max(float((values - terms @ weights).std()), 1e-6)))

    def _principal(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self._axes.T, (points - self._centre).T).T, dtype=float)

    def straighten(self, points: Floats) -> Floats:
        """To round coordinates."""
        principal = self._principal(points)
        return np.column_stack(
            [
                (principal[:, axis] - _terms(principal[:, :axis], self._degree) @ weights) / width
                for axis, (weights, width) in enumerate(self._fits)
            ]
        )

    def bend(self, straight: Floats) -> Floats:
        """Back from round coordinates."""
        principal = np.empty_like(straight)
        for axis, (weights, width) in enumerate(self._fits):
            trend = _terms(principal[:, :axis], self._degree) @ weights
            principal[:, axis] = straight[:, axis] * width + trend
        return np.asarray(self._centre + principal @ self._axes)

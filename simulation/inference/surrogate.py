"""A polynomial in the parameters that stands in for the model, at a small part of its cost."""

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from simulation.support.arrays import Floats

_MOST_TERMS = 500  # unless a quadratic needs more
_RUNS_A_TERM = 2.5
_HIGHEST_DEGREE = 5


def _term_count(size: int, degree: int) -> int:
    return math.comb(size + degree, degree)


def runs_for_quadratic(size: int) -> int:
    """The runs from which a surrogate in so many parameters can follow a curved ridge."""
    return math.ceil(_RUNS_A_TERM * _term_count(size, 2))


class Surrogate:
    """Fitted by least squares, to the highest degree that its runs can support.

    A term is a product of `degree` rows: whitened parameters, and a row of ones that makes the
    lower degrees. Each is a *stem*, of one degree less, times a last row.
    """

    def __init__(self, points: Floats, signals: Floats, columns: list[int]) -> None:
        """`signals` are those of `points`, and depend only on their `columns`."""
        size = len(columns)
        self._centre = points.mean(axis=0)
        _, spread, axes = np.linalg.svd((points - self._centre)[:, columns], full_matrices=False)
        self._whiten = np.zeros((size, points.shape[1]))
        spread = np.maximum(spread / math.sqrt(len(points)), 1e-12)
        self._whiten[: len(axes), columns] = axes / spread[:, None]

        most = min(len(points) / _RUNS_A_TERM, max(_MOST_TERMS, _term_count(size, 2)))
        degrees = range(2, _HIGHEST_DEGREE + 1)
        degree = max((one for one in degrees if _term_count(size, one) <= most), default=1)
        rows = range(size + 1)
        stems = _numbered(itertools.combinations_with_replacement(rows, degree - 1))
        terms = _numbered(itertools.combinations_with_replacement(rows, degree))
        self._stem_rows = np.array(list(stems), int).T
        self._stem = np.array([stems[term[:-1]] for term in terms])
        self._last_row = np.array([term[-1] for term in terms])
        # As (row, stem): the term that they make, and the row's power in it.
        self._made = np.array(
            [[terms[tuple(sorted((*s, row)))] for s in stems] for row in rows[1:]]
        )
        self._power = np.array([[[s.count(row) + 1.0] for s in stems] for row in rows[1:]])

        _, values = self._terms(points)
        products = values @ values.T
        products += np.diag(1e-9 * np.diag(products) + 1e-12)
        self._weights = np.linalg.solve(products, values @ signals)

    def _terms(self, points: Floats) -> tuple[Floats, Floats]:
        """The stems and the terms, each by member."""
        rows = np.ones((len(self._whiten) + 1, len(points)))
        rows[1:] = self._whiten @ (points - self._centre).T
        stems = rows[self._stem_rows].prod(axis=0)
        return stems, stems[self._stem] * rows[self._last_row]

    def signals_and_slopes(self, points: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Its guess at `Density.signals`, and what turns slopes by signal into slopes by point."""
        stems, terms = self._terms(points)

        def pull_back(by_signal: Floats) -> Floats:
            by_term = self._weights @ by_signal.T
            by_row = np.einsum("rsm,sm->mr", by_term[self._made] * self._power, stems)
            return np.asarray(by_row @ self._whiten)

        return terms.T @ self._weights, pull_back


def _numbered(products: Iterable[tuple[int, ...]]) -> dict[tuple[int, ...], int]:
    return {product: number for number, product in enumerate(products)}

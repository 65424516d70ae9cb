"""The surrogate: a polynomial regression that approximates the model, at far less cost.

It maps a point to the model's log predictions, with one polynomial for each observation. Only the
model is approximated: the prior and the likelihood are still computed exactly from those
predictions. `adaptation.py` collects the training runs, and `hmc.py` uses the gradient.
"""

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from simulation.support.arrays import Floats

_MAX_TERMS = 500  # unless a quadratic needs more
_RUNS_PER_TERM = 2.5
_MAX_DEGREE = 5


def _term_count(size: int, degree: int) -> int:
    return math.comb(size + degree, degree)


def runs_for_quadratic(size: int) -> int:
    """The training runs needed for a quadratic in `size` parameters, to follow a curved ridge."""
    return math.ceil(_RUNS_PER_TERM * _term_count(size, 2))


class Surrogate:
    """A least-squares polynomial, of the highest degree that its training set can support.

    The *factors* are the constant 1 and the whitened parameters. A *term* is a product of `degree`
    factors, so the constant gives the terms of lower degree. A *stem* is a product of one factor
    fewer. Both the terms and their derivatives are computed from the stems.
    """

    def __init__(self, points: Floats, log_predictions: Floats, columns: list[int]) -> None:
        """Fit the polynomial to a training set.

        Args:
            points: Where the model was run, as (run, parameter).
            log_predictions: What it gave there, as (run, observation).
            columns: The parameters that the predictions depend on.
        """
        size = len(columns)
        self._centre = points.mean(axis=0)
        _, sd, axes = np.linalg.svd((points - self._centre)[:, columns], full_matrices=False)
        self._whiten = np.zeros((size, points.shape[1]))
        sd = np.maximum(sd / math.sqrt(len(points)), 1e-12)
        self._whiten[: len(axes), columns] = axes / sd[:, None]

        max_terms = min(len(points) / _RUNS_PER_TERM, max(_MAX_TERMS, _term_count(size, 2)))
        degrees = range(2, _MAX_DEGREE + 1)
        degree = max((one for one in degrees if _term_count(size, one) <= max_terms), default=1)
        factors = range(size + 1)
        stems = _numbered(itertools.combinations_with_replacement(factors, degree - 1))
        terms = _numbered(itertools.combinations_with_replacement(factors, degree))
        self._stem_factors = np.array(list(stems), int).T
        self._term_stem = np.array([stems[term[:-1]] for term in terms])
        self._term_last_factor = np.array([term[-1] for term in terms])
        # For derivatives, as (factor, stem): the term that is their product, and the factor's
        # power in that term.
        self._product_term = np.array(
            [[terms[tuple(sorted((*s, factor)))] for s in stems] for factor in factors[1:]]
        )
        self._product_power = np.array(
            [[[s.count(factor) + 1.0] for s in stems] for factor in factors[1:]]
        )

        _, values = self._terms(points)
        gram = values @ values.T
        gram += np.diag(1e-9 * np.diag(gram) + 1e-12)
        self._coefficients = np.linalg.solve(gram, values @ log_predictions)

    def _terms(self, points: Floats) -> tuple[Floats, Floats]:
        """The values of the stems as (stem, point), and of the terms as (term, point)."""
        factors = np.ones((len(self._whiten) + 1, len(points)))
        factors[1:] = self._whiten @ (points - self._centre).T
        stems = factors[self._stem_factors].prod(axis=0)
        return stems, stems[self._term_stem] * factors[self._term_last_factor]

    def predict(self, points: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Approximate `Density.log_predictions`, and give the function that differentiates it.

        That function is the vector-Jacobian product. It turns a gradient with respect to the log
        predictions into a gradient with respect to the points.
        """
        stems, terms = self._terms(points)

        def pull_back(by_prediction: Floats) -> Floats:
            by_term = self._coefficients @ by_prediction.T
            by_factor = np.einsum(
                "rsm,sm->mr", by_term[self._product_term] * self._product_power, stems
            )
            return np.asarray(by_factor @ self._whiten)

        return terms.T @ self._coefficients, pull_back


def _numbered(products: Iterable[tuple[int, ...]]) -> dict[tuple[int, ...], int]:
    return {product: number for number, product in enumerate(products)}

"""The posterior density of the free parameters, which is the target of the sampler.

It joins the prior of `parameters.py`, the runs of `batches.py` and the likelihoods of
`likelihoods.py`. It is computed in two parts. The costly part runs the model, and gives the
*predictions*: the value that each observation would have if every event were reported. The cheap
part turns predictions into a log density, so the sampler can put a surrogate in the model's place.
"""

from collections.abc import Collection, Iterator, Mapping
from threading import Event
from typing import Any

import numpy as np

from simulation.inference.batches import Batches
from simulation.inference.likelihoods import Count, Observation, Reporting
from simulation.inference.parameters import Parameters
from simulation.inference.seasonal import repeats_yearly, spans_seasons
from simulation.models import Model
from simulation.models.values import select
from simulation.scenario.seasons import YEARLY
from simulation.support.arrays import Floats

_PREDICTION_OFFSET = 1e-3  # people, added to each prediction so that it has a logarithm
WARM_UP = "initial.warm_up_days"
_LEAST_GAIN = 1e-7  # in overlap, so that equal years keep the scenario's own warm-up
_OUTSIDE_PREDICTIONS = ("fit.reporting.", "fit.dispersion.", "fit.clustering.")


class Density:
    """The posterior density, evaluated for a whole batch of points at once.

    Points are unconstrained coordinates, as (member, parameter). Log predictions are
    (member, observation), with the observations of all series one after another.
    """

    def __init__(
        self,
        model: Model[Any],
        series: Mapping[str, Observation],
        parameters: Parameters,
        cancel: Event | None = None,
        keeping: Collection[str] = (),
        until: int | None = None,
    ) -> None:
        """The model runs only as far as the last observation.

        It runs without its plan, but for the interventions that `keeping` names.
        Observations after `until` are held back, and have no say in any run.
        """
        last = max(int(one.days[-1]) for one in series.values())
        planned = model.scenario.plan.interventions
        off = {f"{name}.enabled": False for name in planned if name not in keeping}
        self.model = model.with_values({**off, "days": last})
        self.series = series
        self._fitted = fitted = {
            name: one.first(int((one.days <= (last if until is None else until)).sum()))
            for name, one in series.items()
        }
        self.parameters = parameters
        self.batches = Batches(
            self.model, sorted({one.model_series for one in series.values()}), cancel
        )
        names = parameters.names
        reruns_warm_up = any(map(model.shapes_warm_up, names))
        self.tries_two_phases = reruns_warm_up and spans_seasons(model, fitted)
        self._columns = {name: column for column, name in enumerate(names)}
        self._model_columns = [n for n, name in enumerate(names) if not name.startswith("fit.")]
        # The parameters that predictions depend on.
        self.prediction_columns = [
            n for n, name in enumerate(names) if not name.startswith(_OUTSIDE_PREDICTIONS)
        ]

    @property
    def least_weight(self) -> float:
        """The lowest power to which the likelihood of a count is raised."""
        return min(
            (one.weight for one in self.series.values() if isinstance(one, Count)), default=1
        )

    def reporting(self, name: str, values: Floats) -> Reporting:
        """The reporting parameters of one series: from `values` if free, or else the scenario's."""

        def get(field: str) -> Floats:
            if (column := self._columns.get(f"fit.{field}.{name}")) is not None:
                return values[:, column]
            return np.full(len(values), self.model.scenario.fit.of_series(field, name))

        return Reporting(*map(get, Reporting._fields))

    def run_model(self, points: Floats) -> dict[str, Floats]:
        """The model's series as (day, member). Points that differ only in reporting share a run."""
        return self.run_in_phase(points)[0]

    def run_in_phase(self, points: Floats) -> tuple[dict[str, Floats], Floats | None]:
        """The model's series, and each member's days of warm-up where those are chosen.

        Where tall and low years alternate, the least change of the disease can swap them. So over
        several seasons each member whose years differ also runs after a warm-up that is a year
        longer, and keeps the run whose shape is closer to the data.
        """
        values = self.parameters.values(points)[:, self._model_columns]
        distinct, members = np.unique(values, axis=0, return_inverse=True)
        members = members.ravel()  # numpy 2.0.0 alone gives it a second axis
        names = [self.parameters.names[column] for column in self._model_columns]
        varied = dict(zip(names, distinct.T, strict=True))
        curves = self.batches.run(varied)
        days = None
        if self.tries_two_phases:
            swapped = np.zeros(len(distinct), bool)
            if len(uneven := np.flatnonzero(~repeats_yearly(curves))):
                longer = np.full(len(uneven), float(self.model.warm_up_days + YEARLY))
                later = self.batches.run({**select(varied, uneven), WARM_UP: longer})
                closer = self._likeness(later) > self._likeness(curves)[uneven] + _LEAST_GAIN
                swapped[uneven] = closer
                for name, curve in curves.items():
                    curve[:, swapped] = later[name][:, closer]
            days = (float(self.model.warm_up_days) + YEARLY * swapped)[members]
        return {name: curve[:, members] for name, curve in curves.items()}, days

    def _likeness(self, curves: Mapping[str, Floats]) -> Floats:
        """The overlap of each run's shape with that of the fitted data, whatever its scale."""
        overlaps = []
        for name, one in self._fitted.items():
            curve = curves[one.model_series]
            given = self.model.scenario.fit.of_series
            own = Reporting(*(np.full(curve.shape[1], given(f, name)) for f in Reporting._fields))
            predicted = np.maximum(one.predict(curve, own), 0) + _PREDICTION_OFFSET
            observed = np.maximum(one.values, 0)
            overlaps.append(
                np.sqrt(observed / observed.sum()) @ np.sqrt(predicted / predicted.sum(0))
            )
        return np.asarray(np.mean(overlaps, axis=0))

    def log_predictions(self, points: Floats, curves: Mapping[str, Floats] | None = None) -> Floats:
        """The logarithms of the predictions. The model is run, unless `curves` holds its runs."""
        curves = curves or self.run_model(points)
        values = self.parameters.values(points)
        log_predictions = [
            one.predict(curves[one.model_series], self.reporting(name, values))
            for name, one in self.series.items()
        ]
        return np.asarray(
            np.log(np.maximum(np.concatenate(log_predictions), 0) + _PREDICTION_OFFSET).T
        )

    def means(
        self, points: Floats, log_predictions: Floats
    ) -> Iterator[tuple[Observation, Floats, Reporting]]:
        """For each series: its observations, their expected values, and how it is reported."""
        values = self.parameters.values(points)
        people = np.exp(log_predictions.T)
        first = 0
        for name, one in self.series.items():
            nuisance = self.reporting(name, values)
            yield one, one.mean(people[first : first + len(one.days)], nuisance), nuisance
            first += len(one.days)

    def effective_shares(self, point: Floats) -> dict[str, float]:
        """For each count, its effective sample size at one point, over its number of reports."""
        means = self.means(point[None], self.log_predictions(point[None]))
        return {
            name: one.effective_share(mean, nuisance)
            for name, (one, mean, nuisance) in zip(self.series, means, strict=True)
            if isinstance(one, Count)
        }

    def log_density(self, points: Floats, log_predictions: Floats) -> Floats:
        """The log posterior density of each point, up to a constant; -inf for an invalid run."""
        total = self.parameters.log_prior(points) + self.parameters.log_jacobian(points)
        with np.errstate(all="ignore"):  # an impossible combination comes out as NaN
            for one, mean, nuisance in self.means(points, log_predictions):
                total += one.log_likelihood(mean, nuisance)
        return np.where(np.isfinite(total), total, -np.inf)

    def partial_gradients(self, points: Floats, log_predictions: Floats) -> tuple[Floats, Floats]:
        """The two partial gradients of `log_density`, one for each of its arguments."""
        by_prediction = []
        by_log_value = {}
        for name, (one, mean, nuisance) in zip(
            self.series, self.means(points, log_predictions), strict=True
        ):
            by_mean, by_noise = one.gradient(mean, nuisance)
            by_prediction.append(by_mean)
            for field, slope in {"reporting": by_mean.sum(axis=0), **by_noise}.items():
                if (column := self._columns.get(f"fit.{field}.{name}")) is not None:
                    by_log_value[column] = slope
        return self.parameters.gradient(points, by_log_value), np.concatenate(by_prediction).T

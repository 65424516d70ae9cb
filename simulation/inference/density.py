"""The posterior density of the free parameters, for a whole batch of points at once."""

from collections.abc import Iterator, Mapping
from threading import Event
from typing import Any

import numpy as np

from simulation.inference.batches import Batches
from simulation.inference.likelihoods import Observation, Reporting
from simulation.inference.parameters import Parameters
from simulation.models import Model
from simulation.support.arrays import Floats

_FEWEST = 1e-3  # people in a signal, so that it has a logarithm
_AFTER_THE_SIGNAL = ("fit.reporting.", "fit.dispersion.")


class Density:
    """Points are free coordinates, as (member, parameter).

    The costly part of a density is its *signals*: the logarithm of what every observed point would
    be under full reporting, as (member, point). A surrogate may stand in for them.
    """

    def __init__(
        self,
        model: Model[Any],
        series: Mapping[str, Observation],
        parameters: Parameters,
        cancel: Event | None = None,
    ) -> None:
        """The main campaign is left out, and runs end on the last observation."""
        last = max(int(one.days[-1]) for one in series.values())
        self.model = model.with_values({"campaign.enabled": False, "days": last})
        self.series = series
        self.parameters = parameters
        self.batches = Batches(self.model, sorted({one.reads for one in series.values()}), cancel)
        names = parameters.names
        self._columns = {name: column for column, name in enumerate(names)}
        self._in_model = [n for n, name in enumerate(names) if not name.startswith("fit.")]
        # The parameters that signals depend on.
        self.shaping = [n for n, name in enumerate(names) if not name.startswith(_AFTER_THE_SIGNAL)]

    def reporting(self, name: str, values: Floats) -> Reporting:
        """How a series is reported under each member's values."""

        def get(field: str) -> Floats:
            if (column := self._columns.get(f"fit.{field}.{name}")) is not None:
                return values[:, column]
            return np.full(len(values), self.model.scenario.fit.of_series(field, name))

        return Reporting(*map(get, Reporting._fields))

    def curves(self, points: Floats) -> dict[str, Floats]:
        """The model's series as (day, member). Members alike but for reporting share a run."""
        values = self.parameters.values(points)[:, self._in_model]
        distinct, members = np.unique(values, axis=0, return_inverse=True)
        names = [self.parameters.names[column] for column in self._in_model]
        curves = self.batches.run(dict(zip(names, distinct.T, strict=True)))
        members = members.ravel()  # numpy 2.0.0 alone gives it a second axis
        return {name: curve[:, members] for name, curve in curves.items()}

    def signals(self, points: Floats, curves: Mapping[str, Floats] | None = None) -> Floats:
        """From the points' `curves`, or else by running the model."""
        curves = curves or self.curves(points)
        values = self.parameters.values(points)
        signals = [
            one.signal(curves[one.reads], self.reporting(name, values))
            for name, one in self.series.items()
        ]
        return np.asarray(np.log(np.maximum(np.concatenate(signals), 0) + _FEWEST).T)

    def means(
        self, points: Floats, signals: Floats
    ) -> Iterator[tuple[Observation, Floats, Reporting]]:
        """Each series, what it is expected to report as (point, member), and how."""
        values = self.parameters.values(points)
        people = np.exp(signals.T)
        first = 0
        for name, one in self.series.items():
            how = self.reporting(name, values)
            yield one, one.mean(people[first : first + len(one.days)], how), how
            first += len(one.days)

    def log_density(self, points: Floats, signals: Floats) -> Floats:
        """Of the free coordinates, up to a constant."""
        total = self.parameters.log_prior(points) + self.parameters.log_jacobian(points)
        with np.errstate(all="ignore"):  # an impossible combination comes out as NaN
            for one, mean, how in self.means(points, signals):
                total += one.log_likelihood(mean, how)
        return np.where(np.isfinite(total), total, -np.inf)

    def slopes(self, points: Floats, signals: Floats) -> tuple[Floats, Floats]:
        """Of the log density: against the points while their signals hold still, and those."""
        by_signal = []
        by_log = {}
        for name, (one, mean, how) in zip(self.series, self.means(points, signals), strict=True):
            by_mean, by_dispersion = one.slopes(mean, how)
            by_signal.append(by_mean)
            for field, slope in (("reporting", by_mean.sum(axis=0)), ("dispersion", by_dispersion)):
                column = self._columns.get(f"fit.{field}.{name}")
                if column is not None and slope is not None:
                    by_log[column] = slope
        return self.parameters.gradient(points, by_log), np.concatenate(by_signal).T

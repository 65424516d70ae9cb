"""All that a fit starts from: the model, the observations and the free parameters."""

import dataclasses
import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.formats.tables.selection import select
from simulation.inference.likelihoods import Count
from simulation.inference.observations import DateOrDay, Observations, read_observations
from simulation.inference.parameters import Parameters
from simulation.inference.priors import choose_parameters, doubted_immunity, independent_priors
from simulation.inference.seasonal import spans_seasons
from simulation.models import Model, model_type
from simulation.models.adjustment import CONTACTS, DRIFT, INFECTED
from simulation.scenario import Scenario
from simulation.scenario.fitted import is_fitted
from simulation.scenario.fitting import Prior
from simulation.version import __version__


@dataclass(frozen=True)
class Problem:
    """The inputs of a fit. Its model still has the campaign, and the scenario's full length."""

    model: Model[Any]
    observations: Observations
    parameters: Parameters
    mixed: str | None = None  # a parameter that is not sampled, but fitted at a few values

    def with_fixed(self, key: str, value: float) -> "Problem":
        """The same problem, with one parameter held at a value."""
        model = self.model.with_values({key: value})
        return Problem(model, self.observations, self.parameters.without(key))

    def with_weights(self, weights: Mapping[str, float]) -> "Problem":
        """The same problem, with the likelihood of each count raised to a power."""
        series = dict(self.observations.series)
        for name, one in series.items():
            if isinstance(one, Count):
                series[name] = dataclasses.replace(one, weight=weights[name])
        observations = dataclasses.replace(self.observations, series=series)
        return dataclasses.replace(self, observations=observations)

    def identity(self) -> str:
        """A digest of all that the posterior depends on."""
        inputs = self.model.fingerprint()
        parts = (
            __version__,
            {key: value for key, value in inputs.items() if not key.startswith("campaign.")},
            self.model.scenario.fit,
            self.parameters.priors,
            {
                name: [np.asarray(part).tolist() for part in dataclasses.astuple(one)]
                for name, one in self.observations.fitted.items()
            },
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def set_up(
    scenario: Scenario,
    file: str | os.PathLike[str],
    data_start: DateOrDay = None,
    series: str | None = None,
    columns: Mapping[str, str] | Iterable[str] = (),
    where: Iterable[str] = (),
    cumulative: bool | None = None,
    until: DateOrDay = None,
    free: Iterable[str] = (),
    quick: bool = False,
) -> Problem:
    """Read and check everything, as `calibrate` takes it, without fitting."""
    if not model_type(scenario).fittable:
        raise InputError(f"{scenario.name}: a {scenario.model} scenario cannot be fitted")
    selection = select(columns, where, cumulative, scenario.encoding)
    selection = dataclasses.replace(
        selection, assumes_cases=not (selection.columns or selection.where)
    )
    observations = read_observations(Path(file), scenario, data_start, series, selection, until)
    if cases := observations.series.get("cases"):
        scenario = scenario.seeded(int(cases.days[0]), float(cases.values[0]))
    model = load_model(scenario, "auto")
    free = [free] if isinstance(free, str) else list(free)
    parameters = choose_parameters(model, observations.fitted, free)
    if parameters.independent < len(parameters):
        model = model.with_values({DRIFT.rstrip("."): None})  # drop an earlier fit's drift
    elif is_fitted(scenario) and spans_seasons(model, observations.fitted):
        model = model.with_values(dict.fromkeys((CONTACTS, INFECTED), 1) | {DRIFT[:-1]: None})
    # A quick fit has no posterior, and so no use for the doubt about immunity.
    doubted = None if quick else doubted_immunity(model, parameters.names)
    if doubted is None:
        return Problem(model, observations, parameters)
    shaping = [key for key in (*parameters.names, doubted) if model.shapes_warm_up(key)]
    parameters = choose_parameters(model, observations.fitted, [*free, doubted])
    return Problem(model, observations, parameters, doubted if shaping == [doubted] else None)


def planned_priors(
    scenario: Scenario, file: Path | None = None, free: Iterable[str] = (), **reading: Any
) -> list[Prior]:
    """The priors that a fit would use, as `fit.priors` would list them.

    The priors for the reporting of counts are included only if the file is given.
    """
    if file is None:
        return independent_priors(load_model(scenario), {}, free)
    parameters = set_up(scenario, file, free=free, **reading).parameters
    return list(parameters.priors.values())[: parameters.independent]

"""Which parameters a fit frees, and under what priors."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.inference.likelihoods import Observation, Reporting
from simulation.inference.parameters import Parameters
from simulation.models import Model
from simulation.models.adjustment import CONTACTS, DRIFT, INFECTED
from simulation.scenario import keys
from simulation.scenario.fields import FieldKind, Number, Section, Whole
from simulation.scenario.fields.weights import PlaceWeights
from simulation.scenario.fitting import Prior

DRIFT_DAYS = 28
DRIFT_STEP = 0.1
MOST_PARAMETERS = 80
# By field: the sd of the logarithm, and the factor either way at which the prior is cut off.
_WIDTHS = {
    CONTACTS: (0.3, 20),
    INFECTED: (2.5, 1e6),
    "fit.reporting": (1.5, 1e5),
    "fit.dispersion": (1.0, 200),
}
_DEFAULT_WIDTH = (0.5, 20)
_REPORTING_FIELDS = tuple(f"fit.{name}" for name in Reporting._fields)

Series = Mapping[str, Observation]


def choose_parameters(model: Model[Any], series: Series, free: Iterable[str] = ()) -> Parameters:
    """All of a fit's free parameters: the independent ones, and then the steps of the drift."""
    priors = independent_priors(model, series, free)
    steps = list(_drift_increments(model, series))
    if steps and (listed := [one for one in priors if one.parameter.startswith(DRIFT)]):
        raise InputError(
            f"fit.priors: {listed[0].parameter} is already free; remove it, or set drift_days=0"
        )
    if len(priors) + len(steps) > MOST_PARAMETERS:
        raise InputError(
            f"fit.drift_days: gives {len(steps)} steps, and a fit takes {MOST_PARAMETERS} "
            "parameters at most; raise it, or fit fewer days"
        )
    return Parameters(priors, steps)


def independent_priors(model: Model[Any], series: Series, free: Iterable[str] = ()) -> list[Prior]:
    """The priors of all free parameters except the drift, under their full keys.

    First come the priors that the scenario lists, and then default priors for the keys in `free`.
    If the scenario lists none for the model, the model's usual parameters are added. Last come the
    reporting and dispersion of each count. Of two priors for one field, the earlier is kept.
    """
    counts = [name for name, one in series.items() if one.is_count]
    priors: list[Prior] = []
    for number, prior in enumerate(model.scenario.fit.priors):
        try:
            checked = _checked_prior(model, prior)
            if any(_overlap(model, checked, other) for other in priors):
                raise InputError(f"{checked.parameter} already has a prior; keep one")
        except InputError as error:
            raise error.within(f"fit.priors.{number}") from None
        priors.append(checked)
    use_model_defaults = all(prior.parameter.startswith("fit.") for prior in priors)
    priors = [prior for prior in priors if _has_effect(prior.parameter, counts)]

    def add(key: str) -> None:
        for prior in _default_priors(model, key, counts):
            if not any(_overlap(model, prior, other) for other in priors):
                priors.append(prior)

    for key in free:
        try:
            add(key)
        except InputError as error:
            raise error.within("--free") from None
    for key in model.free_by_default() if use_model_defaults else ():
        add(key)
    for name in counts:
        # Reporting could not be told from a free probability that scales the same series.
        scaling = model.scaled_by.get(series[name].model_series, ())
        if not any(prior.parameter.startswith(scaling) for prior in priors):
            add(f"fit.reporting.{name}")
        add(f"fit.dispersion.{name}")
    return priors


def own_value(model: Model[Any], key: str) -> Any:
    """What the scenario has for a full key: a number, a table of them, or None."""
    field, inner = keys.resolve(type(model.scenario), key)
    if field in _REPORTING_FIELDS:
        return model.scenario.fit.of_series(field.removeprefix("fit."), inner[0])
    value = keys.value_at(model.scenario, field)
    if value is None:
        return model.implied(field)
    if inner and isinstance(value, Mapping):
        return value.get(inner[0])
    return value


def _fields(model: Model[Any]) -> dict[str, FieldKind]:
    section: type[Section] = type(model.scenario)
    return keys.declared(section)


def _has_effect(key: str, counts: list[str]) -> bool:
    """False for a reporting parameter of a series that is not among the observed counts."""
    return not key.startswith("fit.") or key.rpartition(".")[2] in counts


def _overlap(model: Model[Any], one: Prior, other: Prior) -> bool:
    """Whether two priors are for the same thing, as with a field and its part, or β and R0."""
    first, second = sorted((one.parameter, other.parameter))
    kind = _fields(model).get(first)
    twin = kind and f"{first.rpartition('.')[0]}.{kind.instead_of}"
    return f"{second}.".startswith(f"{first}.") or second == twin


def _fittable(model: Model[Any], key: str) -> tuple[str, list[str], Number]:
    """The field that a key names, the rest of the key, and the numbers that the field accepts."""
    field, inner = keys.resolve(type(model.scenario), key)
    kind = _fields(model)[field]
    if isinstance(kind, PlaceWeights) and (inner or field in _REPORTING_FIELDS):
        kind = kind.weight
    in_model = field.partition(".")[0] in model.fittable
    if not isinstance(kind, Number) or not (in_model or field in _REPORTING_FIELDS):
        sections = ", ".join(model.fittable)
        raise InputError(f"{field} cannot be fitted; choose a number in {sections}")
    if isinstance(kind, Whole):
        raise InputError(f"{field} cannot be fitted, as it is a whole number; set it instead")
    if in_model:
        model.check_free(".".join((field, *inner)))
    return field, inner, kind


def _canonical_key(model: Model[Any], key: str, value: float) -> str:
    """The key in the scenario's own spelling, which is found by setting it to `value`."""
    moved = model.scenario.with_values({key: value})
    return next((e.key for e in keys.entries(moved) if e.key.casefold() == key.casefold()), key)


def _checked_prior(model: Model[Any], prior: Prior) -> Prior:
    """A listed prior under its full key, once its field and its bounds are known to be valid."""
    field, inner, kind = _fittable(model, prior.parameter)
    if field in _REPORTING_FIELDS and not inner:
        raise InputError(f"{field} is by series; name one, like {field}.new_cases")
    if prior.low < kind.low or prior.high > kind.high:
        raise InputError(
            f"low and high reach past what {field} takes; keep within {kind.accepts()}"
        )
    inside = float(np.clip(prior.mean, prior.low, prior.high))
    key = _canonical_key(model, ".".join((field, *inner)), inside)
    return prior.model_copy(update={"parameter": key})


def _default_priors(model: Model[Any], key: str, counts: list[str]) -> Iterator[Prior]:
    """Priors for a key, centred on the scenario's value: one for each age, status or series."""
    field, inner, kind = _fittable(model, key)
    key = ".".join((field, *inner))
    if field in _REPORTING_FIELDS:
        if not counts or not set(inner) <= set(counts):
            seen = ", ".join(counts) or "none"
            raise InputError(f"{key} is for a count that is observed, and the file has {seen}")
        parts = [f"{field}.{name}" for name in inner or counts]
    elif inner:
        parts = [_canonical_key(model, key, kind.low)]
    elif isinstance(table := own_value(model, key), Mapping) and any(table.values()):
        parts = [f"{key}.{name}" for name, value in table.items() if value]
    else:
        parts = [key]
    for part in parts:
        yield _centred_prior(part, field, own_value(model, part), kind)


def _centred_prior(key: str, field: str, value: Any, kind: Number) -> Prior:
    if field == "fit.delay":
        return Prior(parameter=key, mean=value, sd=7, low=0, high=kind.high)
    if not isinstance(value, float) or math.isinf(value) or (value == 0 and kind.unit != "%"):
        raise InputError(
            f"{key} has no value to centre a prior on; set it to a first guess above 0, or give "
            "it a [[fit.priors]] table"
        )
    if value == 0:
        return Prior(parameter=key, mean=0, sd=0.25, low=0, high=1)
    sd, factor = _WIDTHS.get(field, _DEFAULT_WIDTH)
    low = max(value / factor, kind.low)
    high = min(value * factor, kind.high)
    return Prior(parameter=key, mean=value, sd=sd, low=low, high=high, scale="log")


def _drift_increments(model: Model[Any], series: Series) -> Iterator[Prior]:
    """The priors of the steps of the drift in contacts, which is a random walk on the log scale.

    The last step is cut short at the last observation, after which the drift is constant.
    """
    every = model.scenario.fit.drift_days
    if every is None and any(one.is_count for one in series.values()):
        every = DRIFT_DAYS
    if not every:
        return
    last = max(int(one.days[-1]) for one in series.values())
    for begins in range(0, last, every):
        ends = min(begins + every, last)
        sd = DRIFT_STEP * (ends - begins) / every
        yield Prior(parameter=f"{DRIFT}{ends}", mean=1, sd=sd, low=0.02, high=50, scale="log")

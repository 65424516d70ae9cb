"""Which parameters a fit frees, and under what priors."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.inference.likelihoods import Observation, Reporting
from simulation.inference.parameters import Parameters
from simulation.inference.seasonal import guess_season_peak, is_recurrent, spans_seasons
from simulation.models import Model
from simulation.models.adjustment import CONTACTS, DRIFT, INFECTED
from simulation.models.seasons import YEAR
from simulation.scenario import keys
from simulation.scenario.fields import FieldKind, Moment, Number, Section, Whole
from simulation.scenario.fields.weights import PlaceWeights
from simulation.scenario.fitting import Prior
from simulation.scenario.seasons import SEASON_PEAK

DRIFT_DAYS = 28
DRIFT_STEP = 0.1
MOST_PARAMETERS = 80
# By field: the sd of the logarithm, and the factor either way at which the prior is cut off.
_WIDTHS = {
    CONTACTS: (0.3, 20),
    INFECTED: (2.5, 1e6),
    "fit.reporting": (1.5, 1e5),
    "fit.dispersion": (1.0, 200),
    "fit.clustering": (2.0, 1e4),
    "disease.imports": (2.0, 1e4),
}
# Several seasons are fitted almost alike by many pairs of R0 and immunity. The prior of reporting
# must not choose among them, and the shape of a wave's tail must not lead to an absurd pair.
_WIDTHS_OVER_SEASONS = _WIDTHS | {
    "fit.reporting": (5.0, 1e9),
    "disease.immunity_days": (0.5, 4),
    "disease.delta": (0.5, 4),
}
_CENTRES_FOR_ZERO = {"disease.imports": 1e-6, "fit.clustering": 1.0}
_SEASONS = ("disease.seasonality", SEASON_PEAK, "disease.imports")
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
    priors = [prior for prior in _listed_priors(model) if _has_effect(prior.parameter, counts)]

    def add(key: str) -> None:
        for prior in _default_priors(model, key, series):
            if not any(_overlap(model, prior, other) for other in priors):
                priors.append(prior)

    for key in free:
        try:
            add(key)
        except InputError as error:
            raise error.within("--free") from None
    for key in _usual_keys(model, series, [prior.parameter for prior in priors]):
        add(key)
    for name in counts:
        # Reporting could not be told from a free probability that scales the same series.
        scaling = model.scaled_by.get(series[name].model_series, ())
        if not any(prior.parameter.startswith(scaling) for prior in priors):
            add(f"fit.reporting.{name}")
        add(f"fit.dispersion.{name}")
        if spans_seasons(model, series):  # or the stray counts between waves would rule the fit
            add(f"fit.clustering.{name}")
    return priors


def _listed_priors(model: Model[Any]) -> list[Prior]:
    priors: list[Prior] = []
    for number, prior in enumerate(model.scenario.fit.priors):
        try:
            checked = _checked_prior(model, prior)
            if any(_overlap(model, checked, other) for other in priors):
                raise InputError(f"{checked.parameter} already has a prior; keep one")
        except InputError as error:
            raise error.within(f"fit.priors.{number}") from None
        priors.append(checked)
    return priors


def _lists_priors(model: Model[Any]) -> bool:
    """Whether the scenario lists priors for the model, which replace the usual parameters."""
    return not all(one.parameter.startswith("fit.") for one in _listed_priors(model))


def _usual_keys(model: Model[Any], series: Series, chosen: Collection[str]) -> list[str]:
    """The model's parameters that are free by default, beside those that were `chosen`."""
    if _lists_priors(model):
        return []
    if spans_seasons(model, series):
        start = () if model.warm_up_days else (INFECTED,)
        return [model.transmission_key, *_waning(model), *_SEASONS, *start]
    has_transmission = "disease.r0" in chosen or "disease.beta" in chosen
    return [key for key in model.free_by_default() if key != CONTACTS or not has_transmission]


def _waning(model: Model[Any]) -> list[str]:
    """The key of the length of immunity, unless immunity is for life."""
    key = model.immunity_key
    return [key] if key and 0 < own_value(model, key) < math.inf else []


def doubted_immunity(model: Model[Any], free: Collection[str]) -> str | None:
    """The key of the length of immunity, if a default fit would otherwise take it as known."""
    if _lists_priors(model) or not is_recurrent(model):
        return None
    return next((key for key in _waning(model) if key not in free), None)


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
    in_model = bool({field, field.partition(".")[0]} & set(model.fittable))
    if not isinstance(kind, Number) or not (in_model or field in _REPORTING_FIELDS):
        sections = ", ".join(model.fittable)
        raise InputError(f"{field} cannot be fitted; choose a number in {sections}")
    if isinstance(kind, Whole) and not isinstance(kind, Moment):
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


def _default_priors(model: Model[Any], key: str, series: Series) -> Iterator[Prior]:
    """Priors for a key, centred on the scenario's value: one for each age, status or series."""
    field, inner, kind = _fittable(model, key)
    key = ".".join((field, *inner))
    if field == SEASON_PEAK:
        yield _any_day_of_the_year(guess_season_peak(series) or own_value(model, key))
        return
    if field in _REPORTING_FIELDS:
        counts = [name for name, one in series.items() if one.is_count]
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
    widths = _WIDTHS_OVER_SEASONS if spans_seasons(model, series) else _WIDTHS
    width = widths.get(field, _DEFAULT_WIDTH)
    for part in parts:
        yield _centred_prior(part, field, own_value(model, part), kind, width)


def _any_day_of_the_year(centre: float) -> Prior:
    """An almost flat prior on the season's peak. Its centre only says where the year is cut."""
    low, high = centre - YEAR / 2, centre + YEAR / 2
    return Prior(parameter=SEASON_PEAK, mean=centre, sd=10 * YEAR, low=low, high=high)


def _centred_prior(
    key: str, field: str, value: Any, kind: Number, width: tuple[float, float]
) -> Prior:
    value = value or _CENTRES_FOR_ZERO.get(field, value)
    if field == "fit.delay":
        return Prior(parameter=key, mean=value, sd=7, low=0, high=kind.high)
    if not isinstance(value, float) or math.isinf(value) or (value == 0 and kind.unit != "%"):
        raise InputError(
            f"{key} has no value to centre a prior on; set it to a first guess above 0, or give "
            "it a [[fit.priors]] table"
        )
    if value == 0:
        return Prior(parameter=key, mean=0, sd=0.25, low=0, high=1)
    sd, factor = width
    low = max(value / factor, kind.low)
    high = min(value * factor, kind.high)
    return Prior(parameter=key, mean=value, sd=sd, low=low, high=high, scale="log")


def _drift_increments(model: Model[Any], series: Series) -> Iterator[Prior]:
    """The priors of the steps of the drift in contacts, which is a random walk on the log scale.

    The last step is cut short at the last observation, after which the drift is constant.
    """
    every = model.scenario.fit.drift_days
    if every is None and any(one.is_count for one in series.values()):
        every = 0 if spans_seasons(model, series) else DRIFT_DAYS
    if not every:
        return
    last = max(int(one.days[-1]) for one in series.values())
    for begins in range(0, last, every):
        ends = min(begins + every, last)
        sd = DRIFT_STEP * (ends - begins) / every
        yield Prior(parameter=f"{DRIFT}{ends}", mean=1, sd=sd, low=0.02, high=50, scale="log")

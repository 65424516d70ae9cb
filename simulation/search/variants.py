"""One model for each setting of the fields that a sweep varies outside the plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.compare import baseline_comparison
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.models.values import Values, groups, member_count, select
from simulation.search.evaluate import Rows, evaluate


@dataclass(frozen=True)
class Baseline:
    """The days of a baseline's peaks, and whether it has a later wave, as a sweep stores them."""

    peak_days: tuple[float, ...]
    later_wave: bool
    last_wave_from: int | None = None  # a key of format 2; running on has replaced its rule

    @classmethod
    def of(cls, model: Model[Any], start: float = 0) -> "Baseline":
        """Run a model's baseline, for campaigns from that day on."""
        tally = model.baseline_run.tally
        days = tuple(peak.day for peak in tally.cases.peaks)
        first = float(model.plan_starts({"campaign.start": np.array([start], float)})[0])
        return cls(days, baseline_comparison(model, tally, first).has_later_wave)


class Variants:
    """A cache of models by assumption, so that each is read, warmed up and run as a baseline once.

    Those made before this is sent to workers travel with it, so a worker needs no file.
    """

    def __init__(self, model: Model[Any]) -> None:
        self._model = model
        self._made: dict[frozenset[tuple[str, float]], Model[Any]] = {frozenset(): model}

    def model(self, fixed: Mapping[str, float]) -> Model[Any]:
        """The model with these fields changed."""
        key = frozenset(fixed.items())
        if key not in self._made:
            try:
                self._made[key] = self._model.with_values(fixed)
            except InputError:  # a field may shape how files are read; a wrong value fails again
                self._made[key] = load_model(self._model.scenario.with_values(fixed))
        self._made[key].engine = self._model.engine
        return self._made[key]

    def evaluate(self, values: Values) -> Rows:
        """Run each member against the baseline of its own variant."""
        outside = self._model.scenario.plan.assumptions(values)
        planned = {key: array for key, array in values.items() if key not in outside}
        parts = list(groups(outside, member_count(values)))
        rows = np.concatenate(
            [evaluate(self.model(fixed), select(planned, some), fixed) for fixed, some in parts]
        )
        in_order: Rows = rows[np.argsort(np.concatenate([some for _, some in parts]))]
        return in_order

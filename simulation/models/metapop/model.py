"""The metapopulation model behind the model interface."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from simulation.errors import InputError
from simulation.models.base import Model
from simulation.models.metapop import batch, detailed_run, input_warnings
from simulation.models.metapop.measure_notes import measure_notes, measure_warnings
from simulation.models.metapop.progression import COMPARTMENTS, READINGS
from simulation.models.metapop.reproduction import basic_reproduction_number
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values
from simulation.outcomes.records import Span, Tally, Trajectory
from simulation.outcomes.verdict import Scale
from simulation.scenario import MetapopScenario, keys

_CHUNK_CELL_DAYS = 36_000_000  # about half a second of work
_BATCHED_CAMPAIGN = tuple(f"campaign.{n}" for n in ("start", "duration", "coverage", "priority"))
# Fields that have done their work by the time a Setup exists.
_USED_IN_READING = (
    "ages",
    "start_date",
    "region.",
    "initial.file",
    "initial.scale_seeds",
    "confinement.table",
    "confinement.permeability",
    "confinement.distancing",
    "confinement.hold_earlier",
    "rollout.table",
)


class MetapopModel(Model[MetapopScenario]):
    """People by age, patch and vaccination status, in daily steps."""

    name = "metapop"
    numerics = 2
    series = tuple(READINGS)
    compartments = COMPARTMENTS
    fittable = ("disease", "vaccine", "clinical", "initial")
    paper_grid_stops_halfway = True
    search_effort = (96, 90)

    def __init__(
        self, scenario: MetapopScenario, digests: Mapping[str, str], setup: Setup, engine: str
    ) -> None:
        super().__init__(scenario, digests)
        self.setup = setup
        self.engine = engine

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.setup.notes, *measure_notes(self.setup))

    @property
    def scale(self) -> Scale:
        return Scale(icu_capacity=self.scenario.clinical.capacity)

    def input_warnings(self) -> Iterator[str]:
        yield from input_warnings.input_warnings(self.setup)
        yield from measure_warnings(self.setup)

    def idle_inputs(self) -> Iterator[str]:
        return input_warnings.idle_inputs(self.setup)

    def reproduction_number(self) -> tuple[float, str]:
        return basic_reproduction_number(self.setup), "from the next-generation matrix"

    def why_doses_are_unused(self) -> str:
        cause = super().why_doses_are_unused()
        return (
            cause if self.scenario.campaign.boosters else f"{cause}; boosters would widen who can"
        )

    def confinement_spans(self) -> tuple[Span, ...]:
        return self.setup.confinement_spans()

    def with_values(self, values: Mapping[str, Any]) -> Self:
        for key in values:
            if keys.resolve(MetapopScenario, key)[0].startswith(_USED_IN_READING):
                raise InputError(f"{key}: shapes how the files are read, so set it before the run")
        changed = super().with_values(values)
        changed.setup = self.setup.with_scenario(self.setup.scenario.with_values(values))
        return changed

    def baseline(self) -> Self:
        changed = super().baseline()
        scenario = self.setup.scenario.baseline_scenario()
        table = self.setup.dose_table if scenario.rollout.table else {}
        changed.setup = dataclasses.replace(self.setup, scenario=scenario, dose_table=table)
        return changed

    def first_added_day(self, campaign_start: float) -> float:
        if self.scenario.baseline_keeps_rollout:
            return campaign_start
        others = self.setup.dose_spans(self.setup.campaigns(main=False))
        return min([campaign_start, *(first for first, _ in others)])

    def run(self) -> Trajectory:
        return detailed_run.run(self.setup)

    def check_values(self, values: Values) -> None:
        self.setup.day_zero(values)

    def varies_in_batch(self, key: str) -> bool:
        if key.startswith((*_USED_IN_READING, "clinical.capacity")):
            return False
        return key.startswith(_BATCHED_CAMPAIGN) or key.partition(".")[0] in self.fittable

    def _run_together(self, values: Values, count: int) -> Iterator[tuple[int, Tally]]:
        return batch.run_together(self.setup, values, count, self.engine)

    @property
    def chunk_size(self) -> int:
        width = batch.batch_width(self.setup)
        work = width * self.setup.region.residents.size * self.scenario.days
        return width * min(max(_CHUNK_CELL_DAYS // work, 1), 16)

    @property
    def seconds_a_run(self) -> float:
        region = self.setup.region
        a_cell = 1.5e-8 if self.engine == "numba" else 2.5e-8
        a_link = 3.5e-10 if isinstance(region.trips, np.ndarray) else 3e-9
        a_day: float = region.residents.size * a_cell + region.trips.size * a_link
        return a_day * self.scenario.days

"""The metapopulation model behind the model interface."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import SeedSequence

from simulation.errors import InputError
from simulation.models.adjustment import CONTACTS, INFECTED, is_adjustment
from simulation.models.base import Model
from simulation.models.contact_cuts import varies_restriction
from simulation.models.metapop import batch, detailed_run, input_warnings, stochastic
from simulation.models.metapop.measure_notes import measure_notes, measure_warnings
from simulation.models.metapop.preparation import prepared
from simulation.models.metapop.rates import HALVED_AT
from simulation.models.metapop.reproduction import basic_reproduction_number, reproduction_numbers
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.structure import COMPARTMENTS, STRUCTURE
from simulation.models.other_assumptions import Offered, for_metapopulation
from simulation.models.values import Values, member_count
from simulation.models.whole_people import run_pair, streams
from simulation.outcomes.records import Replicates, Tally, Trajectory
from simulation.outcomes.verdict import Thresholds
from simulation.scenario import MetapopScenario
from simulation.scenario.fitted import first_day_of_load
from simulation.scenario.intervention import Span
from simulation.scenario.remarks import own_notes, own_warnings
from simulation.support.arrays import Floats

_CHUNK_CELL_DAYS = 36_000_000  # about half a second of work
_SECONDS_A_STEP = 1e-4  # of a batch, however small
_BATCHED_CAMPAIGN = tuple(f"campaign.{n}" for n in ("start", "duration", "coverage", "priority"))
_BATCHED_SECTIONS = ("disease", "vaccine", "clinical", "initial")
_NEVER_BATCHED = (
    "initial.warm_up_days",
    "clinical.capacity",
    "disease.immunity_stages",
    "vaccine.waning_stages",
    "disease.escapes",
)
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
    "contacts.changes_table",
    "contacts.matrix_",
    "restriction.table",
)


class MetapopModel(Model[MetapopScenario]):
    """The metapopulation model: people by age, patch and vaccination status, in daily steps."""

    name = "metapop"
    numerics = 2
    series = (*STRUCTURE.readings, "new_deaths")
    main_series = tuple(STRUCTURE.prevalence)
    compartments = COMPARTMENTS
    fittable = (*_BATCHED_SECTIONS, "adjustment", HALVED_AT)
    immunity_key = "disease.immunity_days"
    scaled_by: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "admissions": ("clinical.icu_probability",),
        "new_deaths": ("clinical.icu_death_probability", "clinical.direct_death_probability"),
    }
    used_in_reading = _USED_IN_READING
    paper_grid_stops_halfway = True
    search_effort = (96, 90)

    def __init__(
        self, scenario: MetapopScenario, digests: Mapping[str, str], setup: Setup, engine: str
    ) -> None:
        super().__init__(scenario, digests, setup.restriction_levels)
        self.engine = engine
        self._as_read = setup
        self.setup = prepared(setup, engine)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*own_notes(self.scenario), *self.setup.notes, *measure_notes(self.setup))

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(
            icu_capacity=self.scenario.clinical.capacity, load_from=first_day_of_load(self.scenario)
        )

    def input_warnings(self) -> Iterator[str]:
        yield from super().input_warnings()
        yield from input_warnings.input_warnings(self.setup)
        yield from own_warnings(self.scenario)
        yield from measure_warnings(self.setup)

    def idle_inputs(self) -> Iterator[str]:
        return input_warnings.idle_inputs(self.setup)

    def reproduction_number(self) -> tuple[float, str]:
        return basic_reproduction_number(self.setup), "from the next-generation matrix"

    def implied(self, key: str) -> float | None:
        return self.setup.scenario.disease.beta if key == "disease.beta" else super().implied(key)

    def other_assumptions(self, has_doses: bool, window_opens: int) -> Offered:
        highest = self.baseline_run.tally.cases.highest.value / self.setup.people
        return for_metapopulation(
            self.scenario, has_doses=has_doses, highest=highest, window_opens=window_opens
        )

    def why_doses_are_unused(self) -> str:
        cause = super().why_doses_are_unused()
        campaign = self.scenario.campaign
        if not campaign.open_to_all:
            return "too few susceptible people are left; open_to_all offers doses to everyone"
        return cause if campaign.uptake is None else f"{cause} within the uptake"

    def confinement_spans(self) -> tuple[Span, ...]:
        return self.setup.confinement_spans()

    @property
    def people_by_age(self) -> Floats:
        return np.asarray(self.setup.region.residents.sum(axis=1))

    @property
    def warm_up_days(self) -> int:
        return self.scenario.initial.warm_up_days

    def free_by_default(self) -> tuple[str, ...]:
        return (CONTACTS if self.warm_up_days else self.transmission_key), INFECTED

    def check_free(self, key: str) -> None:
        if cause := self.scenario.why_unused(key):
            raise InputError(f"{key} has no effect {cause}; fit another field")
        super().check_free(key)

    def reproduction_numbers(self, values: Values) -> Floats:
        stated = values.get("disease.r0", self.scenario.disease.r0)
        if stated is None or "disease.beta" in values:
            return reproduction_numbers(self.setup, values)
        return np.full(member_count(values), stated)

    def with_values(self, values: Mapping[str, Any]) -> Self:
        changed = super().with_values(values)
        changed._as_read = self._as_read.with_scenario(self._as_read.scenario.with_values(values))
        changed.setup = prepared(changed._as_read, self.engine)
        return changed

    def _own_baseline(self) -> Self:
        changed = super()._own_baseline()
        changed._as_read = _baseline_of(self._as_read)
        changed.setup = _baseline_of(self.setup)
        return changed

    @functools.cached_property
    def measures_differ_from(self) -> float:
        if not (self.reference or self.scenario.baseline == "no_measures"):
            return math.inf
        return self.setup.first_other_contacts(self.baseline().setup)

    def first_difference(self, plan_start: float | None = None) -> float:
        start = super().first_difference(plan_start)
        if (self.reference or self).scenario.baseline_keeps_rollout:
            return start
        rollout = Schedule(self.setup, main=False).spans()
        return min([start, *(first for first, _ in rollout)])

    def run(self) -> Trajectory:
        return detailed_run.run(self.setup, self.engine)

    def replicate_block(self) -> int:
        stochastic.check_size(self.setup)
        return stochastic.block_width(self.setup)

    def run_replicates(self, count: int, seed: SeedSequence) -> tuple[Replicates, Replicates]:
        shared, own = streams(seed)
        baseline = stochastic.Metapopulation(self.baseline().setup, count, shared)
        return run_pair(baseline, self.setup, self.first_difference(), self.scenario.days, own)

    def varies_in_batch(self, key: str) -> bool:
        if key.startswith((*_USED_IN_READING, *_NEVER_BATCHED)):
            return False
        if key.startswith(_BATCHED_CAMPAIGN) or is_adjustment(key) or varies_restriction(key):
            return True
        return _is_parameter(key)

    def shapes_warm_up(self, key: str) -> bool:
        return bool(self.warm_up_days) and _is_parameter(key)

    def _run_together(self, values: Values, count: int) -> Iterator[tuple[int, Tally]]:
        if not any(map(self.shapes_warm_up, values)):
            return batch.run_together(self.setup, values, count, self.engine)
        cold = dataclasses.replace(self.setup, state=self._as_read.state, stage_shares=None)
        return batch.run_together(cold, values, count, self.engine, warm_up=True)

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
        # A long run has narrow batches, in which the calls cost more than the arithmetic.
        return max(a_day, _SECONDS_A_STEP / batch.batch_width(self.setup)) * self.scenario.days


def _is_parameter(key: str) -> bool:
    return key.partition(".")[0] in _BATCHED_SECTIONS or key == HALVED_AT


def _baseline_of(setup: Setup) -> Setup:
    scenario = setup.scenario.baseline_scenario()
    table = setup.dose_table if scenario.rollout.table else {}
    measures = setup.measures
    if scenario.baseline == "no_measures":
        measures = {day: measure for day, measure in measures.items() if day < 0}
    return dataclasses.replace(setup, scenario=scenario, dose_table=table, measures=measures)

"""The interface that every model fills in, and that all searches and fits are written against."""

import copy
import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar, cast

import numpy as np
from numpy.random import SeedSequence

from simulation.errors import InputError
from simulation.models.contact_cuts import START, ContactCuts, Levels
from simulation.models.other_assumptions import Offered
from simulation.models.values import Values, groups, member_count, select
from simulation.outcomes.objectives import OBJECTIVES
from simulation.outcomes.records import Replicates, Tally, Trajectory
from simulation.outcomes.verdict import Thresholds
from simulation.scenario import keys
from simulation.scenario.base import BaseScenario
from simulation.scenario.fingerprint import fingerprint
from simulation.scenario.fitted import fitted_warnings
from simulation.scenario.intervention import Span
from simulation.support.arrays import Floats
from simulation.support.reprs import tagged

ScenarioType = TypeVar("ScenarioType", bound=BaseScenario)

_SHARING_A_WARM_UP = 4  # members, from which it is quicker to run it once for them all
_BY_NAME: dict[str, type["Model[Any]"]] = {}


class Model(ABC, Generic[ScenarioType]):
    """A scenario with its files read. It reads no more, so it can be sent to any machine.

    A subclass must give its `name` and `run`. All else has a default that works, if slowly.
    """

    name: ClassVar[str]  # the `model` of its scenarios
    numerics: ClassVar[int] = 1  # raised when results change, so that stored work is not mixed
    unit: ClassVar[Literal["people", "share"]] = "people"
    series: ClassVar[tuple[str, ...]] = ("cases",)  # those of its tallies
    main_series: ClassVar[tuple[str, ...]] = ("cases",)  # of a run: those to draw, cases first
    compartments: ClassVar[tuple[str, ...]] = ()  # series of a run whose sum must hold still
    fittable: ClassVar[tuple[str, ...]] = ()  # sections or fields that a calibration may free
    immunity_key: ClassVar[str] = ""  # the field that says how long immunity lasts
    scaled_by: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # keys that multiply a flow, by flow
    used_in_reading: ClassVar[tuple[str, ...]] = ("restriction.table",)  # fixed once files are read
    default_durations: ClassVar[range] = range(30, 121, 30)
    paper_grid_stops_halfway: ClassVar[bool] = False
    search_effort: ClassVar[tuple[int, int]] = (32, 30)  # members and generations

    def __repr__(self) -> str:
        return tagged(self, f"{self.engine} engine", name=self.scenario.name)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _BY_NAME.setdefault(cls.name, cls)

    def __init__(
        self,
        scenario: ScenarioType,
        digests: Mapping[str, str] | None = None,
        levels: Levels | None = None,
    ) -> None:
        self.scenario = scenario
        self.digests = dict(digests or {})  # of its files, by key
        self.levels = levels  # of its restriction's table
        self.file_notes: tuple[str, ...] = ()
        self.reference: Model[Any] | None = None  # another model, whose baseline this one has
        self.engine = "numpy"  # what advances its runs and batches

    def __eq__(self, other: object) -> bool:
        # Engines differ in their rounding, so a run is never compared with the other's baseline.
        return isinstance(other, Model) and (
            (self.engine, self.digests, self.scenario)
            == (other.engine, other.digests, other.scenario)
        )

    def __hash__(self) -> int:
        return hash(self.scenario)

    # What it is.

    @classmethod
    def objectives(cls) -> list[str]:
        """The names of the outcomes that this model can be judged by."""
        return [name for name, objective in OBJECTIVES.items() if objective.series in cls.series]

    @classmethod
    def settled_cases(cls, scenario: ScenarioType) -> float | None:
        """The endemic equilibrium of cases without doses, where theory gives one."""
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on how the model's input files were read."""
        return self.file_notes

    @property
    def thresholds(self) -> Thresholds:
        """The scales that a verdict uses: one person, numerical accuracy, and beds."""
        return Thresholds()

    def input_warnings(self) -> Iterator[str]:
        """Warnings of inputs that are valid, but probably not what was meant."""
        return fitted_warnings(self.scenario)

    def idle_inputs(self) -> Iterator[str]:
        """Warnings of inputs that have no effect. A check lists them, and a run does not."""
        return iter(())

    def reproduction_number(self) -> tuple[float, str] | None:
        """R0, and how it was found."""
        return None

    def implied(self, key: str) -> float | None:
        """The value that a blank field has in effect, such as β where R0 is given."""
        found = self.reproduction_number() if key == "disease.r0" else None
        return found[0] if found else None

    def why_doses_are_unused(self) -> str:
        """Why doses that were on offer within the run are left over, as a clause."""
        return "too few people are left to take them"

    def confinement_spans(self) -> tuple[Span, ...]:
        """The days on which background confinement cuts contacts."""
        return ()

    def cuts(self, values: Values | None = None) -> ContactCuts:
        """What the restriction does to contacts. `values` may vary it by member."""
        return ContactCuts(self.scenario, self.levels, values)

    def contact_days_lost(self, values: Values | None = None) -> Floats:
        """The restriction's cost to the average person within the run, as (member or 1)."""
        return self.cuts(values).days_lost(self.scenario.days, self.people_by_age)

    @property
    def people_by_age(self) -> Floats:
        """The size of each age group. A model with no ages has one group, of size 1."""
        return np.ones(1)

    def fingerprint(self) -> dict[str, Any]:
        """Every value and file digest that the model's results depend on, by key."""
        return fingerprint(self.scenario, self.digests) | {"numerics": self.numerics}

    def other_assumptions(self, has_doses: bool, window_opens: int) -> Offered:
        """What a stress test tries, for a run whose next peak is looked for from that day."""
        return {}

    # What a calibration asks.

    @classmethod
    def population_of_shares(cls, scenario: ScenarioType) -> float | None:
        """The size of the population, where the model's series are shares of it."""
        return None

    @property
    def transmission_key(self) -> str:
        """The field by which the scenario gives transmission: R0 if it states that, or else β."""
        return (
            "disease.beta" if keys.value_at(self.scenario, "disease.r0") is None else "disease.r0"
        )

    @property
    def warm_up_days(self) -> int:
        """The days that are run before day 0."""
        return 0

    def shapes_warm_up(self, key: str) -> bool:
        """Whether each value of a field that a batch varies needs a warm-up of its own."""
        return False

    def free_by_default(self) -> tuple[str, ...]:
        """The keys that a fit frees by default: transmission, and the infected on day 0."""
        return ()

    def check_free(self, key: str) -> None:
        """Refuse a number in one of the `fittable` sections that cannot be fitted after all."""
        if not self.varies_in_batch(key):
            raise InputError(f"{key} cannot be fitted; set it instead")

    def reproduction_numbers(self, values: Values) -> Floats:
        """R0 for each member, or NaN where it is not known."""
        return np.full(member_count(values), np.nan)

    # Models derived from it.

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """The same inputs with some fields changed. No file is read again."""
        for key in values:
            if keys.resolve(type(self.scenario), key)[0].startswith(self.used_in_reading):
                raise InputError(f"{key}: shapes how the files are read, so set it before the run")
        changed = self._with_scenario(self.scenario.with_values(values))
        if self.reference and (shared := self.scenario.shared_with_baseline(values)):
            changed.reference = self.reference.with_values(shared)
        return changed

    def baseline(self) -> Self:
        """The model of the baseline, which has the same inputs without the plan."""
        return cast(Self, self.reference.baseline()) if self.reference else self._own_baseline()

    def _own_baseline(self) -> Self:
        return self._with_scenario(self.scenario.baseline_scenario())

    def _with_scenario(self, scenario: ScenarioType) -> Self:
        changed = copy.copy(self)
        changed.scenario = scenario
        for name in ("baseline_run", "measures_differ_from"):
            vars(changed).pop(name, None)
        return changed

    def plan_starts(self, values: Values) -> Floats:
        """The first day on which the plan acts, as (member or 1), or else infinity."""
        plan = self.scenario.plan
        own = zip(plan.start_keys, plan.interventions.values(), strict=True)
        starts = {key: np.atleast_1d(values.get(key, one.first_day)) for key, one in own}
        if START in starts:  # its table or its strength may decide
            starts[START] = self.cuts(values).first_day
        if "campaign.coverage" in values:
            start = values.get("campaign.start", self.scenario.campaign.start)
            starts["campaign.start"] = np.where(values["campaign.coverage"] > 0, start, np.inf)
        return functools.reduce(np.minimum, starts.values()).astype(float)

    @functools.cached_property
    def measures_differ_from(self) -> float:
        """The first day with background measures that the baseline lacks, or else infinity."""
        return math.inf

    def without(self, *names: str) -> Self:
        """The same model with some of its interventions switched off."""
        return self.with_values({f"{name}.enabled": False for name in names})

    def first_difference(self, plan_start: float | None = None) -> float:
        """The first day on which a run has something that its baseline lacks, or else infinity.

        The plan is taken to begin on `plan_start`, if that is given.
        """
        start = float(self.plan_starts({})[0]) if plan_start is None else plan_start
        return min(start, self.measures_differ_from)

    # Running it.

    @abstractmethod
    def run(self) -> Trajectory:
        """Run the scenario once, and record it in detail."""

    @functools.cached_property
    def baseline_run(self) -> Trajectory:
        """The baseline's run. Once it is known, it travels to workers with the model."""
        return remembered_run(self.baseline())

    def run_batch(self, values: Values) -> Iterator[tuple[int, Tally]]:
        """Run each member of `values`, and yield its number and its tally, in any order."""
        together = {key: array for key, array in values.items() if self.varies_in_batch(key)}
        count = member_count(values)
        shaping = {key: array for key, array in together.items() if self.shapes_warm_up(key)}
        if len(list(groups(shaping, count))) <= max(count / _SHARING_A_WARM_UP, 1):
            together = {key: array for key, array in together.items() if key not in shaping}
        apart = {key: array for key, array in values.items() if key not in together}
        for fixed, members in groups(apart, count):
            model = self.with_values(fixed) if fixed else self
            for position, tally in model._run_together(select(together, members), len(members)):
                yield int(members[position]), tally

    def run_pairs(self, values: Values) -> Iterator[tuple[int, Tally, Tally]]:
        """Run each member of `values`, and yield its number, its tally and its baseline's."""
        baselines = self._baselines(self.scenario.plan.assumptions(values), member_count(values))
        for member, tally in self.run_batch(values):
            yield member, tally, baselines[member]

    def _baselines(self, assumed: Values, count: int) -> dict[int, Tally]:
        if not assumed:
            return dict.fromkeys(range(count), self.baseline_run.tally)
        alike = [members for _, members in groups(assumed, count)]
        distinct = {key: array[[one[0] for one in alike]] for key, array in assumed.items()}
        runs = self.baseline().run_batch(distinct)
        return {member: tally for group, tally in runs for member in alike[group].tolist()}

    # What a model with a stochastic engine overrides.

    def replicate_block(self) -> int:
        """How many replicates to run together. Raises InputError if they cannot be run."""
        raise self._no_replicates()

    def run_replicates(self, count: int, seed: SeedSequence) -> tuple[Replicates, Replicates]:
        """Stochastic runs and their baselines. A pair shares its history until the plan acts."""
        raise self._no_replicates()

    def _no_replicates(self) -> InputError:
        return InputError(
            f"replicates: the {self.name} model has no stochastic engine; run it without them"
        )

    # What a model with a fast batch overrides.

    def varies_in_batch(self, key: str) -> bool:
        """Whether `_run_together` takes an array for this field."""
        return False

    def _run_together(self, values: Values, count: int) -> Iterator[tuple[int, Tally]]:
        tally = self.run().tally
        return ((position, tally) for position in range(count))

    @property
    def chunk_size(self) -> int:
        """How many runs make one task: few enough to lose, and enough to be efficient."""
        return 64

    @property
    def seconds_a_run(self) -> float:
        """A rough estimate of the seconds that one run of a batch takes on a server core."""
        return 1e-5 * self.scenario.days


def model_type(scenario: BaseScenario) -> type[Model[Any]]:
    """The class of model that runs a scenario. Finding it reads no file."""
    return _BY_NAME[scenario.model]


@functools.lru_cache(maxsize=16)
def remembered_run(model: Model[Any]) -> Trajectory:
    """A model's run. The last few are kept, so that a baseline is computed once."""
    return model.run()

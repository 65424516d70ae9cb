"""The SIRS model behind the model interface."""

from collections.abc import Iterator

import numpy as np
from numpy.random import SeedSequence

from simulation.models.adjustment import INFECTED, is_adjustment
from simulation.models.base import Model
from simulation.models.contact_cuts import STRENGTH, varies_restriction
from simulation.models.other_assumptions import Offered, for_sirs
from simulation.models.sirs import batch, detailed_run, stochastic
from simulation.models.sirs.rates import Rates
from simulation.models.sirs.theory import equilibrium
from simulation.models.values import (
    Values,
    campaign_arrays,
    groups,
    member_count,
    select,
)
from simulation.models.whole_people import run_pair, streams
from simulation.outcomes.records import Replicates, Tally, Trajectory
from simulation.outcomes.verdict import Thresholds
from simulation.scenario import SirsScenario
from simulation.support.arrays import Floats

_BATCHED_CAMPAIGN = ("campaign.start", "campaign.duration", "campaign.coverage")
_WIDEST = 2048  # wide enough to hide numpy's cost per call
_MEMBER_DAYS = 2_500_000  # whose curves a batch may hold


class SirsModel(Model[SirsScenario]):
    """The SIRS model, in shares of one population and in continuous time."""

    name = "sirs"
    numerics = 2
    unit = "share"
    series = ("cases", "new_cases")
    main_series = ("I", "S", "R")
    fittable = ("disease", "adjustment")
    immunity_key = "disease.delta"
    default_durations = range(30, 151)
    search_effort = (512, 8)  # a batch costs about the same whatever its width

    @classmethod
    def settled_cases(cls, scenario: SirsScenario) -> float | None:
        if scenario.disease.seasonality or scenario.adjustment.changes_contacts:
            return None
        return equilibrium(scenario.disease, 0).I

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(one_person=1 / self.scenario.disease.population, resolution=1e-7)

    def reproduction_number(self) -> tuple[float, str]:
        return self.scenario.disease.mean_beta / self.scenario.disease.mu, "as β/μ"

    def implied(self, key: str) -> float | None:
        return self.scenario.disease.mean_beta if key == "disease.beta" else super().implied(key)

    def other_assumptions(self, has_doses: bool, window_opens: int) -> Offered:
        return for_sirs(self.scenario)

    def why_doses_are_unused(self) -> str:
        if self.scenario.campaign.policy == "threshold":
            return "S is not above μ/β for long enough"
        return "S reaches its floor"

    @classmethod
    def population_of_shares(cls, scenario: SirsScenario) -> float:
        return scenario.disease.population

    def free_by_default(self) -> tuple[str, ...]:
        return self.transmission_key, INFECTED

    def reproduction_numbers(self, values: Values) -> Floats:
        rates = Rates(self.scenario, values)
        return np.full(member_count(values), rates.beta / rates.mu)

    def run(self) -> Trajectory:
        return detailed_run.run(self.scenario, self.levels)

    def run_pairs(self, values: Values) -> Iterator[tuple[int, Tally, Tally]]:
        """Run the baselines within the batch, since a single run uses another integrator."""
        count = member_count(values)
        alike = [members for _, members in groups(self.scenario.plan.assumptions(values), count)]
        padded = dict(select(values, np.append(np.arange(count), [one[0] for one in alike])))
        *_, coverage = campaign_arrays(self.scenario.campaign, values, count)
        padded["campaign.coverage"] = np.append(coverage, np.zeros(len(alike)))
        if self.cuts(values).has_effect:
            strength = values.get(STRENGTH, np.full(count, self.scenario.restriction.strength))
            padded[STRENGTH] = np.append(strength, np.zeros(len(alike)))
        runs = dict(self.run_batch(padded))
        for group, members in enumerate(alike):
            for member in members.tolist():
                yield member, runs[member], runs[count + group]

    def replicate_block(self) -> int:
        stochastic.check_size(self.scenario)
        return stochastic.BLOCK_WIDTH

    def run_replicates(self, count: int, seed: SeedSequence) -> tuple[Replicates, Replicates]:
        scenario = self.scenario
        shared, own = streams(seed)
        steps = stochastic.steps_a_day(scenario)
        baseline = stochastic.SirsPopulation(scenario.baseline_scenario(), count, shared, steps)
        inputs = (scenario, self.levels)
        return run_pair(baseline, inputs, self.first_difference(), scenario.days, own)

    def varies_in_batch(self, key: str) -> bool:
        if key.startswith("disease."):
            return key != "disease.population"
        return key in _BATCHED_CAMPAIGN or is_adjustment(key) or varies_restriction(key)

    def _run_together(self, values: Values, count: int) -> Iterator[tuple[int, Tally]]:
        return enumerate(batch.run_together(self.scenario, values, count, self.levels))

    @property
    def chunk_size(self) -> int:
        return min(_WIDEST, _MEMBER_DAYS // self.scenario.days)

    @property
    def seconds_a_run(self) -> float:
        return 0.25e-6 * self.scenario.days

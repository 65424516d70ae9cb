"""The SIRS model behind the model interface."""

from collections.abc import Iterator

import numpy as np

from simulation.models.base import Model
from simulation.models.sirs import batch, detailed_run
from simulation.models.sirs.theory import equilibrium
from simulation.models.values import Values, assumptions, campaign_arrays, groups, member_count
from simulation.outcomes.records import Tally, Trajectory
from simulation.outcomes.verdict import Scale
from simulation.scenario import SirsScenario

_WIDEST = 2048  # wide enough to hide numpy's cost per call
_MEMBER_DAYS = 2_500_000  # whose curves a batch may hold


class SirsModel(Model[SirsScenario]):
    """Shares of one population, in continuous time."""

    name = "sirs"
    numerics = 2
    unit = "share"
    main_series = ("I", "S", "R")
    default_durations = range(30, 151)
    search_effort = (512, 8)  # a batch costs about the same whatever its width

    @classmethod
    def settled_cases(cls, scenario: SirsScenario) -> float | None:
        return None if scenario.disease.seasonality else equilibrium(scenario.disease, 0).I

    @property
    def scale(self) -> Scale:
        return Scale(one_person=1 / self.scenario.disease.population, resolution=1e-7)

    def reproduction_number(self) -> tuple[float, str]:
        return self.scenario.disease.mean_beta / self.scenario.disease.mu, "as β/μ"

    def implied(self, key: str) -> float | None:
        return self.scenario.disease.mean_beta if key == "disease.beta" else super().implied(key)

    def why_doses_are_unused(self) -> str:
        if self.scenario.campaign.policy == "threshold":
            return "S is not above μ/β for long enough"
        return "S reaches its floor"

    def run(self) -> Trajectory:
        return detailed_run.run(self.scenario)

    def run_pairs(self, values: Values) -> Iterator[tuple[int, Tally, Tally]]:
        """The baseline is one more member, since a batch and a single run integrate differently."""
        assumed = assumptions(values)
        for fixed, members in groups(assumed, member_count(values)):
            model = self.with_values(fixed) if fixed else self
            own = {key: array[members] for key, array in values.items() if key not in assumed}
            *_, coverage = campaign_arrays(self.scenario.campaign, own, len(members))
            padded = {key: np.append(array, array[-1]) for key, array in own.items()}
            runs = dict(model.run_batch({**padded, "campaign.coverage": np.append(coverage, 0)}))
            for position, member in enumerate(members.tolist()):
                yield member, runs[position], runs[len(members)]

    def varies_in_batch(self, key: str) -> bool:
        return key in ("campaign.start", "campaign.duration", "campaign.coverage")

    def _run_together(self, values: Values, count: int) -> Iterator[tuple[int, Tally]]:
        return enumerate(batch.run_together(self.scenario, values, count))

    @property
    def chunk_size(self) -> int:
        return min(_WIDEST, _MEMBER_DAYS // self.scenario.days)

    @property
    def seconds_a_run(self) -> float:
        return 0.25e-6 * self.scenario.days

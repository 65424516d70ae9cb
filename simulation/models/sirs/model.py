"""The SIRS model behind the model interface."""

from collections.abc import Iterator

from simulation.models.base import Model
from simulation.models.sirs import batch, detailed_run
from simulation.models.sirs.theory import equilibrium
from simulation.models.values import Values
from simulation.outcomes.records import Tally, Trajectory
from simulation.scenario import SirsScenario

_WIDEST = 2048  # wide enough to hide numpy's cost per call
_MEMBER_DAYS = 2_500_000  # whose curves a batch may hold


class SirsModel(Model[SirsScenario]):
    """Shares of one population, in continuous time."""

    name = "sirs"
    unit = "share"
    default_durations = range(30, 151)
    search_effort = (512, 8)  # a batch costs about the same whatever its width

    @classmethod
    def settled_cases(cls, scenario: SirsScenario) -> float:
        return equilibrium(scenario.disease, 0).I

    def reproduction_number(self) -> tuple[float, str]:
        return self.scenario.disease.beta / self.scenario.disease.mu, "as β/μ"

    def why_doses_are_unused(self) -> str:
        if self.scenario.campaign.policy == "threshold":
            return "S is not above μ/β for long enough"
        return "S reaches its floor"

    def run(self) -> Trajectory:
        return detailed_run.run(self.scenario)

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

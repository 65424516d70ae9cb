"""A scenario together with the contents of its files: all that the engine needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop.doses import Delivery
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.rates import values_of
from simulation.models.metapop.region import Region
from simulation.models.values import Values
from simulation.outcomes.records import Span
from simulation.scenario import MetapopScenario
from simulation.scenario.campaign import AgeCampaign
from simulation.scenario.interventions import Measure
from simulation.support.arrays import Floats, ratio
from simulation.support.suggestions import suggest

_SEEDED = {"E": "initial.exposed", "A": "initial.asymptomatic", "I": "initial.symptomatic"}


@dataclass(frozen=True, eq=False)
class Setup:
    """Holds no paths that matter, so it can be sent to a worker on another machine."""

    scenario: MetapopScenario
    region: Region
    state: Floats | None = None  # day 0 from a file: (COMPARTMENTS, status, age, patch)
    measures: Mapping[int, Measure] = field(default_factory=dict)  # by day
    dose_table: Mapping[int, Floats] = field(default_factory=dict)  # doses by age, by day
    notes: tuple[str, ...] = ()  # on how the files were read

    @property
    def people(self) -> float:
        """The size of the population."""
        return float(self.region.residents.sum())

    def with_scenario(self, scenario: MetapopScenario) -> "Setup":
        """The same files, under a scenario that reads them alike."""
        listed = {measure.day for measure in self.scenario.confinement.measures}
        measures = {day: one for day, one in self.measures.items() if day not in listed}
        for measure in scenario.confinement.measures:
            if measure.day >= 0 or scenario.confinement.hold_earlier:
                measures[measure.day] = measure
        return replace(self, scenario=scenario, measures=measures)

    def day_zero(self, varied: Values) -> Floats:
        """People on day 0, as (COMPARTMENTS, status, age, patch, member or 1)."""
        if self.state is not None:
            return self.state[..., None]
        residents = self.region.residents[..., None]
        seeded = residents * self._seed_mask()[:, None]
        placed = {
            name: values_of(self.scenario, key, varied) * ratio(seeded, seeded.sum())
            for name, key in _SEEDED.items()
        }
        recovered = values_of(self.scenario, "initial.recovered", varied)
        placed["R"] = recovered * ratio(residents, residents.sum())
        susceptible = residents - sum(placed.values())
        asked = sum(values_of(self.scenario, key, varied).max() for key in _SEEDED.values())
        if susceptible.min() < -1e-9 or (asked > 0 and not seeded.any()):
            raise InputError(
                f"initial: more seeds than residents ({asked + recovered.max():,.0f} for "
                f"{seeded.sum():,.0f} people); lower initial.exposed, initial.asymptomatic, "
                "initial.symptomatic or initial.recovered"
            )
        susceptible = np.maximum(susceptible, 0)
        protected = susceptible * values_of(self.scenario, "initial.protected_share", varied)
        people = np.zeros((len(COMPARTMENTS), 3, *protected.shape))
        people[0, 0], people[0, 1] = susceptible - protected, protected
        for name, cells in placed.items():
            people[COMPARTMENTS.index(name), 0] = cells
        return people

    def _seed_mask(self) -> Floats:
        ids, names, chosen = self.region.ids, self.region.names, self.scenario.initial.seed_patches
        mask = np.full(len(ids), 0.0 if chosen else 1.0)
        for patch in chosen:
            known = ids if patch in ids else names
            if patch not in known:
                raise InputError(
                    f"initial.seed_patches: no patch {patch!r}; {suggest(patch, (*ids, *names))}"
                )
            mask[np.array(known) == patch] = 1
        return mask

    def campaigns(self, main: bool = True) -> list[AgeCampaign]:
        """The campaigns that give doses, with or without the main one."""
        listed = list(self.scenario.rollout.campaigns)
        if main:
            listed.insert(0, self.scenario.campaign)
        return [campaign for campaign in listed if campaign.gives_doses]

    def deliveries(self, day: int, campaigns: list[AgeCampaign]) -> list[Delivery]:
        """A day's doses, in the order they are given: `campaigns`, then the dose table."""
        residents = self.region.residents[..., None]
        found = [
            Delivery(
                np.array([campaign.daily_rate * self.people]),
                residents * np.array(self.scenario.by_age(campaign.priority))[:, None, None],
                campaign.boosters,
            )
            for campaign in campaigns
            if campaign.start <= day < campaign.end
        ]
        for age, doses in enumerate(self.dose_table.get(day, ())):
            only = (np.arange(len(residents)) == age)[:, None, None]
            boosters = self.scenario.rollout.table_boosters
            found.append(Delivery(np.array([doses]), residents * only, boosters))
        return found

    def supply(self, campaigns: list[AgeCampaign]) -> float:
        """All doses of `campaigns` and the dose table, within the run or after it."""
        planned = sum(campaign.doses_per_head for campaign in campaigns) * self.people
        return planned + float(sum(doses.sum() for doses in self.dose_table.values()))

    def dose_spans(self, campaigns: list[AgeCampaign]) -> tuple[Span, ...]:
        """When doses are on offer."""
        spans = [(campaign.start, campaign.end) for campaign in campaigns]
        return _merged(spans + [(day, day + 1) for day in self.dose_table])

    def confinement_spans(self) -> tuple[Span, ...]:
        """When a measure holds."""
        days = sorted(day for day in self.measures if day < self.scenario.days)
        spans = zip(days, [*days[1:], self.scenario.days], strict=False)
        return _merged([(max(a, 0), b) for a, b in spans if self.measures[a].reduction and b > 0])


def _merged(spans: list[tuple[int, int]]) -> tuple[Span, ...]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)

"""A scenario together with the contents of its files: all that the engine needs."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from simulation.errors import InputError
from simulation.models.adjustment import infected_factor
from simulation.models.contact_cuts import Levels
from simulation.models.metapop.flows import Status, Structure
from simulation.models.metapop.layout import Layout
from simulation.models.metapop.rates import Rates, values_of
from simulation.models.metapop.region import Region
from simulation.models.metapop.structure import STRUCTURE
from simulation.models.values import Values
from simulation.scenario import MetapopScenario
from simulation.scenario.background import Measure
from simulation.scenario.campaign import AgeCampaign
from simulation.scenario.intervention import Span, merged_spans
from simulation.scenario.keys import value_at
from simulation.support.arrays import Floats, ratio
from simulation.support.messages import problem
from simulation.support.reprs import fields_in_brief
from simulation.support.suggestions import suggest

_SEEDED = {"E": "initial.exposed", "A": "initial.asymptomatic", "I": "initial.symptomatic"}


@dataclass(frozen=True, eq=False)
class Setup:
    """Holds no paths that matter, so it can be sent to a worker on another machine."""

    scenario: MetapopScenario
    region: Region
    # Day 0 from a file or a warm-up: (compartment, status, age, patch), and in a batch by member.
    state: Floats | None = None
    measures: Mapping[int, Measure] = field(default_factory=dict)  # by day
    dose_table: Mapping[int, Floats] = field(default_factory=dict)  # doses by age, by day
    notes: tuple[str, ...] = ()  # on how the files were read
    structure: Structure = STRUCTURE
    restriction_levels: Levels | None = None
    # After a warm-up, the share of `state` that is in each stage, with that as a first axis.
    stage_shares: Floats | None = None

    def __post_init__(self) -> None:
        staged = self.structure.with_stages(functools.partial(value_at, self.scenario))
        object.__setattr__(self, "structure", staged)

    __repr__ = fields_in_brief

    @property
    def people(self) -> float:
        """The size of the population."""
        return float(self.region.residents.sum())

    def rates(self, varied: Values | None = None) -> Rates:
        """The scenario's parameters as arrays. The `varied` fields differ by member."""
        return Rates.of(self.structure, self.scenario, varied)

    def with_scenario(self, scenario: MetapopScenario) -> "Setup":
        """The same files, under a scenario that reads them alike."""
        listed = {measure.day for measure in self.scenario.confinement.measures}
        measures = {day: one for day, one in self.measures.items() if day not in listed}
        for measure in scenario.confinement.measures:
            if measure.day >= 0 or scenario.confinement.hold_earlier:
                measures[measure.day] = measure
        return replace(self, scenario=scenario, measures=measures)

    @property
    def escapes(self) -> dict[int, float]:
        """The share of immunity that a variant escapes, by its day."""
        return {one.day: one.share for one in self.scenario.disease.escapes}

    def first_rows(self, layout: Layout, rates: Rates, varied: Values) -> Floats:
        """People on day 0 in a layout's `rows_with_shielded`."""
        return layout.fill(self.day_zero(varied), rates, self.stage_shares)

    def day_zero(self, varied: Values) -> Floats:
        """People on day 0, as (compartment, status, age, patch, member or 1)."""
        factor = infected_factor(self.scenario.adjustment, varied)
        people = self._unadjusted(varied)
        if (factor == 1).all():
            return people
        names = list(self.structure.compartments)
        return _with_infected_scaled(people, slice(names.index("E"), names.index("R")), factor)

    def _unadjusted(self, varied: Values) -> Floats:
        if self.state is not None:
            return self.state.reshape(*self.state.shape[:4], -1)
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
        names = list(self.structure.compartments)
        people = np.zeros((len(names), len(Status), *protected.shape))
        people[names.index("S"), Status.PROTECTED] = protected
        for name, cells in (placed | {"S": susceptible - protected}).items():
            people[names.index(name), Status.UNVACCINATED] = cells
        return people

    def _seed_mask(self) -> Floats:
        chosen = () if self.scenario.region.pooled else self.scenario.initial.seed_patches
        return self._by_patch("initial.seed_patches", dict.fromkeys(chosen, 1), 0 if chosen else 1)

    def place_weights(self, campaign: AgeCampaign) -> Floats:
        """A campaign's weight for each patch."""
        return self._by_patch("campaign.places", campaign.places or {}, campaign.other_places)

    def _by_patch(self, key: str, named: Mapping[str, float], others: float) -> Floats:
        """Values given by patch id or name, in the order of the patches."""
        ids = self.region.ids
        names = self.region.names
        values = np.full(len(ids), float(others))
        for patch, value in named.items():
            known = ids if patch in ids else names
            if patch not in known:
                cause = f"no region {patch!r}; {suggest(patch, (*ids, *names))}"
                if self.scenario.region.pooled:
                    cause = "names regions, but region.pooled makes them one; keep one of the two"
                raise InputError(problem(key, cause))
            values[np.array(known) == patch] = value
        return values

    @property
    def contact_changes(self) -> dict[int, Floats]:
        """Factors on contacts by age, by the day that they take effect."""
        scenario = self.scenario
        return {one.day: np.array(scenario.by_age(one.factor)) for one in scenario.contacts.changes}

    def first_other_contacts(self, other: "Setup") -> float:
        """The first day on which two setups differ in their measures or contact changes."""
        ours, theirs = (
            {
                *one.measures.items(),
                *((day, tuple(factors)) for day, factors in one.contact_changes.items()),
            }
            for one in (self, other)
        )
        return max(min((day for day, _ in ours ^ theirs), default=math.inf), 0)

    def confinement_spans(self) -> tuple[Span, ...]:
        """When a measure holds, or a change has cut contacts."""
        confined = {day: measure.reduction > 0 for day, measure in self.measures.items()}
        cut = {day: factors.min() < 1 for day, factors in self.contact_changes.items()}
        spans = []
        for restricted in (confined, cut):
            days = sorted(day for day in restricted if day < self.scenario.days)
            for first, end in itertools.pairwise([*days, self.scenario.days]):
                if restricted[first] and end > 0:
                    spans.append((max(first, 0), end))
        return merged_spans(spans)


def _with_infected_scaled(people: Floats, rows: slice, factor: Floats) -> Floats:
    """People with the infected, who are in `rows`, scaled. S gives or takes the difference."""
    susceptible = people[0].sum(axis=0)
    infected = people[rows].sum(axis=(0, 1))
    extra = np.minimum((factor - 1) * infected, susceptible)
    scaled = np.broadcast_to(people, (*people.shape[:-1], extra.shape[-1])).copy()
    scaled[rows] *= 1 + ratio(extra, infected)
    scaled[0] *= 1 - ratio(extra, susceptible)
    scaled[0, Status.UNVACCINATED] -= np.where(susceptible > 0, 0, extra)
    return scaled

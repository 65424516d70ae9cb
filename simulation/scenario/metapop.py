"""A scenario of the age-stratified metapopulation model."""

import dataclasses
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, cast

from simulation.errors import InputError
from simulation.scenario.adjustment import Adjustment
from simulation.scenario.age_bands import AgeBand, from_bounds, known_bounds
from simulation.scenario.background import Confinement, Rollout
from simulation.scenario.base import BaseScenario, section_defaults
from simulation.scenario.campaign import AgeCampaign, Strategy
from simulation.scenario.contacts import Contacts
from simulation.scenario.disease import Clinical, Disease, Vaccine
from simulation.scenario.fields import (
    AgeBounds,
    AgeNames,
    Choice,
    Keyed,
    Names,
)
from simulation.scenario.fields.weights import order_weights
from simulation.scenario.fitting import PAPERS_PRIORS, SeededFitting
from simulation.scenario.geography import Geography
from simulation.scenario.initial import Initial
from simulation.scenario.keys import changed_fields, resolve, value_at
from simulation.scenario.regrouping import after_edits, with_carried_defaults
from simulation.scenario.restriction import AgeRestriction
from simulation.support.messages import problem

_SEEDS = ("exposed", "asymptomatic", "symptomatic", "recovered", "protected_share", "seed_patches")
_MEASURES = ("contacts.changes", "confinement.")
_REPLACED_BY = {
    "initial.file": tuple(f"initial.{name}" for name in _SEEDS),
    "contacts.matrix_file": ("contacts.per_day", "contacts.matrix"),
    "campaign.open_to_all": ("campaign.boosters",),
    "region.pooled": ("initial.seed_patches",),
}
_STAGES_OF = {
    "disease.immunity_stages": "disease.immunity_days",
    "vaccine.waning_stages": "vaccine.waning_days",
}
_ONLY_FOR_FILE = {
    "initial.scale_seeds": "initial.file",
    "rollout.table_holds": "rollout.table",
    "region.trips_keyed_by": "region.trips",
}


class MetapopScenario(BaseScenario):
    """A scenario of the age-stratified metapopulation model. Its compartments are people.

    Attributes:
        ages: The names of the age groups.
        campaign: The main campaign, which the baseline lacks.
        restriction: A cut in contacts, which the baseline lacks too.
        disease: One of its sections of fields. docs/scenario.md lists them all.

    Example:
        >>> simulation.MetapopScenario().with_values(priority="O>M>Y").campaign.priority
        'O>M>Y'
    """

    model: ClassVar[str] = "metapop"

    ages: Annotated[
        tuple[str, ...], AgeNames("Age groups", "Their names, from youngest to oldest.")
    ] = ("Y", "M", "O")
    age_bounds: Annotated[
        tuple[int, ...],
        AgeBounds(
            "Lowest ages",
            "Each group's lowest age. Blank reads names like 0-19 and 65+, and is 0, 25 and 65 for "
            "the presets' groups.",
        ),
    ] = ()
    baseline: Annotated[
        str,
        Choice(
            "Baseline",
            "rollout keeps other doses. no_doses has none. no_measures drops contact measures.",
            options=("rollout", "no_doses", "no_measures"),
        ),
    ] = "rollout"
    to_review: Annotated[
        tuple[str, ...],
        Names("To review", "Fields carried over from other age groups. Remove each once checked."),
    ] = ()
    campaign: AgeCampaign = section_defaults()
    restriction: AgeRestriction = section_defaults()
    disease: Disease = section_defaults()
    vaccine: Vaccine = section_defaults()
    clinical: Clinical = section_defaults()
    contacts: Contacts = section_defaults()
    region: Geography = section_defaults()
    initial: Initial = section_defaults()
    confinement: Confinement = section_defaults()
    rollout: Rollout = section_defaults()
    adjustment: Adjustment = section_defaults()
    fit: SeededFitting = section_defaults()

    _reference: "MetapopScenario | None" = None

    @property
    def reference(self) -> "MetapopScenario | None":
        """The scenario whose baseline this one is judged against, if that is not its own."""
        return self._reference

    def as_variant_of(self, other: BaseScenario) -> Self:
        """If this adds measures to `other`, and assumes the same, it takes that one's baseline."""
        reference = None
        can_add = self.baseline != "no_measures"
        if can_add and isinstance(other, MetapopScenario) and self._measures - other._measures:
            differing = self.plan.assumptions(changed_fields(other, self))
            if all(key.startswith((*_MEASURES, "name", "description")) for key in differing):
                reference = other
        if reference is self._reference:
            return self
        variant = self.model_copy()
        variant._reference = reference
        return variant

    @property
    def _measures(self) -> set[object]:
        listed = (*self.contacts.changes, *self.confinement.measures)
        return {*listed, *filter(None, (self.contacts.changes_table, self.confinement.table))}

    @property
    def baseline_keeps_rollout(self) -> bool:
        """Whether the baseline has the roll-out. With the plan off, the roll-out is under study."""
        if self.baseline == "no_measures":  # the measures are then under study
            return True
        return self.baseline == "rollout" and self.plan.is_enabled

    @classmethod
    def from_data(cls, data: Mapping[str, Any], folder: Path = Path()) -> Self:
        """Defaults by age that the data leaves out are carried over to its own ages."""
        return super().from_data(with_carried_defaults(cls, data), folder)

    def with_values(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Self:
        """A copy with fields changed, each named by its dotted key or a bare name that is unique.

        Values may be text, as on the command line. With new `ages`, the values by age that are not
        given are carried over. Raises InputError with every problem.
        """
        values = {**(values or {}), **named}
        if not self.fit.priors and any(re.match(r"(fit\.)?priors\.\d", key) for key in values):
            values = {"fit.priors": PAPERS_PRIORS} | values  # which that key has always named
        changed = super().with_values(after_edits(self, values) | values)
        if self._reference:
            changed._reference = self._reference.with_values(self.shared_with_baseline(values))
        return changed

    def baseline_scenario(self) -> Self:
        if self._reference:
            return cast(Self, self._reference.baseline_scenario())
        sections: dict[str, Any] = {} if self.baseline_keeps_rollout else {"rollout": Rollout()}
        if self.baseline == "no_measures":
            changes = tuple(one for one in self.contacts.changes if one.day < 0)
            measures = tuple(one for one in self.confinement.measures if one.day < 0)
            sections["contacts"] = self.contacts.model_copy(
                update={"changes": changes, "changes_table": None}
            )
            sections["confinement"] = self.confinement.model_copy(
                update={"measures": measures, "table": None}
            )
        return super().baseline_scenario().model_copy(update=sections)

    @property
    def care_name(self) -> str:
        return "ICU" if self.clinical.care == "icu" else "hospital"

    @property
    def encoding(self) -> str | None:
        return self.region.encoding

    def _ever(self, probability: str) -> bool:
        return any(self.by_age(getattr(self.clinical, probability)))

    @property
    def has_deaths(self) -> bool:
        in_care = self._ever("icu_probability") and self._ever("icu_death_probability")
        return in_care or self._ever("direct_death_probability")

    @property
    def is_unvaccinated(self) -> bool:
        others = self.rollout.campaigns or self.rollout.table
        earlier = self.initial.protected_share or self.initial.file
        return super().is_unvaccinated and not (others or earlier)

    def why_unused(self, key: str) -> str | None:
        field = resolve(type(self), key)[0]
        for other, replaced in _REPLACED_BY.items():
            if field in replaced and value_at(self, other):
                return f"beside {other}"
        needed = _ONLY_FOR_FILE.get(field)
        if needed and not value_at(self, needed):
            return f"without {needed}"
        if (days := _STAGES_OF.get(field)) and math.isinf(value_at(self, days)):
            return f"while {days} is inf"
        if field == "baseline" and self.baseline == "no_measures" and not self._measures:
            return "without contact changes or confinement"
        if field == "clinical.capacity" and not self._ever("icu_probability"):
            return "while clinical.icu_probability is 0"
        return super().why_unused(key)

    def seeded(self, day: int, cases: float) -> Self:
        if self.fit.seed_share is None or self.initial.file:
            return self
        if day > 7:
            raise InputError(
                f"fit.seed_share: seeds day 0 from the first observed cases, which are on day "
                f"{day}; move start_date or --data-start, or set fit.seed_share=none"
            )
        seeds = self.fit.seed_share * cases
        return self.with_values(exposed=seeds, asymptomatic=seeds, symptomatic=seeds)

    @property
    def strategy(self) -> Strategy:
        return dataclasses.replace(super().strategy, priority=self.by_age(self.campaign.priority))

    def age_bands(self) -> list[AgeBand]:
        """The years of age in each group. Raises InputError if the scenario does not tell them."""
        bounds = known_bounds(self.ages, self.age_bounds)
        if bounds is None:
            cause = (
                f"is blank, and the names {', '.join(self.ages)} do not tell their ages; give the "
                "lowest age of each group, like age_bounds = [0, 20, 65]"
            )
            raise InputError(problem("age_bounds", cause, "no_age_bounds"))
        return from_bounds(bounds)

    def by_age(self, value: float | Keyed[float] | str) -> tuple[float, ...]:
        """A field's value for each age group, in order. An order of priority becomes weights."""
        if isinstance(value, str):
            return order_weights(value, self.ages)
        return tuple(value.values()) if isinstance(value, Keyed) else (value,) * len(self.ages)

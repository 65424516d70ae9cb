"""A scenario's disease parameters as arrays, for one run or for a batch that varies them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simulation.models.adjustment import ContactFactor
from simulation.models.metapop.flows import Status, Structure
from simulation.models.seasons import season
from simulation.models.values import Values
from simulation.scenario import MetapopScenario
from simulation.scenario.fields import ByAge, SeverityFactor
from simulation.scenario.keys import declared, value_at
from simulation.support.arrays import Floats, Ints

HALVED_AT = "contacts.halved_at"


def values_of(scenario: MetapopScenario, key: str, varied: Values) -> Floats:
    """A field as (name, member). Either axis has length 1 where the value is shared along it."""
    value = value_at(scenario, key)
    kind = declared(MetapopScenario)[key]
    if key in varied:
        value = varied[key].T
    elif isinstance(value, str):
        value = dict(zip(scenario.ages, scenario.by_age(value), strict=True))
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return value
    in_parts = isinstance(kind, SeverityFactor) or any(
        name.startswith(f"{key}.") for name in varied
    )
    if isinstance(kind, ByAge) and in_parts and not isinstance(value, Mapping):
        value = kind.spread(value, scenario.ages)
    if not isinstance(value, Mapping):
        return np.atleast_2d(np.asarray(value, dtype=float))
    rows = [np.atleast_1d(varied.get(f"{key}.{part}", own)) for part, own in value.items()]
    return np.array(np.broadcast_arrays(*rows))


@dataclass(frozen=True)
class Rates:
    """The daily probabilities and the shares that the table in `structure` names, and transmission.

    The member axis has length 1 unless the batch varies a parameter.
    """

    latency_rate: Floats  # η (age, member)
    onset_rate: Floats  # α
    removal_rate: Floats  # μ
    admission_rate: Floats  # λ
    direct_death_rate: Floats  # ζ
    icu_death_rate: Floats  # ψ
    discharge_rate: Floats  # χ
    immunity_loss_rate: Floats  # Γ, times the number of stages
    waning_rate: Floats  # Λ, times the number of stages
    direct_death_share: Floats  # θ (status, age, member)
    icu_share: Floats  # (1 - θ)γ
    icu_death_share: Floats  # ω
    infectiousness: Floats  # the factor on β: (infectious compartment, status, member)
    # ln(1 - β(1 - r)(1 - b)) as (protection level, infectious compartment, its status, member).
    # Statuses with the same r share a level, which saves their mobility products.
    log_escape: Floats
    level: tuple[int, ...]  # of each status
    imports: Floats  # m (member)
    seasonality: Floats
    season_peak: Floats
    seasonal: bool
    adjusted: ContactFactor
    halved_at: Floats | None  # h (member), or None where people do not react

    @property
    def members(self) -> int:
        """The length of the member axis."""
        return len(self.imports)

    def by_age(self, rate: str | float) -> Floats:
        """A rate from the table of flows, by its name or its value, as (age, member)."""
        return self._read(rate, self.latency_rate.shape)

    def by_status(self, share: str | float) -> Floats:
        """A share from the table of flows, by its name or its value, as (status, age, member)."""
        return self._read(share, self.icu_share.shape)

    def _read(self, value: str | float, shape: tuple[int, ...]) -> Floats:
        if not isinstance(value, str):
            return np.full(shape, value)
        if value not in vars(self):
            known = ", ".join(name for name in vars(self) if name.endswith(("_rate", "_share")))
            raise ValueError(
                f"a flow names {value!r}, but a rate or a share is a number or a field of Rates "
                f"({known}); to use a field of the scenario, read it into a new one in rates.py"
            )
        named: Floats = vars(self)[value]
        return named

    def contact_factor(self, day: int | Ints) -> Floats | None:
        """The factor on contacts from the seasons and the adjustment, or None if there is none.

        It is by member for one step, and by step for an array of a single run's steps.
        """
        factor = season(day, self.seasonality, self.season_peak) if self.seasonal else None
        if not self.adjusted.has_effect:
            return factor
        adjusted: Floats = (
            self.adjusted.on(day) if isinstance(day, int) else self.adjusted.over(day)
        )
        return adjusted if factor is None else factor * adjusted

    def with_reaction(self, factor: Floats | None, case_share: Floats) -> Floats:
        """A `contact_factor`, lowered as people react to the share of them who are cases."""
        assert self.halved_at is not None
        return (1.0 if factor is None else factor) / (1 + case_share / self.halved_at)

    @classmethod
    def of(
        cls, structure: Structure, scenario: MetapopScenario, varied: Values | None = None
    ) -> "Rates":
        """The rates of a scenario whose β is known. `varied` fields differ by member."""
        given = varied or {}
        shape = (len(scenario.ages), max(map(len, given.values()), default=1))

        def get(key: str, rows: int = shape[0]) -> Floats:
            return np.full((rows, shape[1]), values_of(scenario, key, given), float)

        def by_status(key: str, factor: str) -> Floats:
            return get(key) * get(factor, len(Status))[:, None]

        def by_stage(key: str, stages: int) -> Floats:
            return np.minimum(stages / get(key), 1)  # a fit may try fewer days than stages

        count = len(Status)
        exposure = 1 - get("vaccine.infection_protection", count)
        alike = np.array_equal(exposure[Status.UNVACCINATED], exposure[Status.WANED])
        level = (0, 1, 0) if alike else (0, 1, 2)
        spread = 1 - get("vaccine.transmission_protection", count)
        factors = structure.infectiousness.values()
        spread = np.array([spread * (get(f, 1) if isinstance(f, str) else f) for f in factors])
        per_contact = get("disease.beta", 1) * spread
        direct = by_status("clinical.direct_death_probability", "vaccine.direct_death_factor")
        reacts = scenario.contacts.halved_at or HALVED_AT in given
        return cls(
            latency_rate=get("disease.latency_rate"),
            onset_rate=get("disease.onset_rate"),
            removal_rate=get("disease.removal_rate"),
            admission_rate=1 / get("clinical.days_to_icu"),
            direct_death_rate=1 / get("clinical.days_to_death"),
            icu_death_rate=1 / get("clinical.icu_days_to_death"),
            discharge_rate=1 / get("clinical.icu_days_to_recovery"),
            immunity_loss_rate=by_stage("disease.immunity_days", scenario.disease.immunity_stages),
            waning_rate=by_stage("vaccine.waning_days", scenario.vaccine.waning_stages),
            direct_death_share=direct,
            icu_share=(1 - direct) * by_status("clinical.icu_probability", "vaccine.icu_factor"),
            icu_death_share=by_status("clinical.icu_death_probability", "vaccine.icu_death_factor"),
            infectiousness=spread,
            log_escape=np.log1p(-exposure[: max(level) + 1, None, None] * per_contact),
            level=level,
            imports=get("disease.imports", 1)[0],
            seasonality=get("disease.seasonality", 1)[0],
            season_peak=get("disease.season_peak", 1)[0],
            seasonal=bool(get("disease.seasonality", 1).any()),
            adjusted=ContactFactor(scenario.adjustment, given),
            halved_at=get(HALVED_AT, 1)[0] if reacts else None,
        )

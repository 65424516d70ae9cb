"""A scenario's disease parameters as arrays, for one run or for a batch that varies them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simulation.models.adjustment import ContactFactor
from simulation.models.seasons import season
from simulation.models.values import Values
from simulation.scenario import MetapopScenario
from simulation.scenario.fields import STATUSES, ByAge, SeverityFactor
from simulation.scenario.keys import declared, value_at
from simulation.support.arrays import Floats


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
    """Daily chances. The member axis has length 1 unless the batch varies a parameter."""

    latency: Floats  # η (age, member)
    onset: Floats  # α
    removal: Floats  # μ
    admission: Floats  # λ
    direct_dying: Floats  # ζ
    icu_dying: Floats  # ψ
    discharge: Floats  # χ
    immunity_loss: Floats  # Γ
    waning: Floats  # Λ
    direct_death: Floats  # θ (status, age, member)
    icu: Floats  # (1 - θ)γ
    icu_death: Floats  # ω
    # ln(1 - β(1 - r)(1 - b)) as (protection level, A then I, status of the case, member).
    # Statuses with the same r share a level, which saves their mobility products.
    escape: Floats
    level: tuple[int, ...]  # of each status
    imports: Floats  # m (member)
    seasonality: Floats
    season_peak: Floats
    seasonal: bool
    adjusted: ContactFactor

    def contact_factor(self, day: int) -> Floats | None:
        """The seasons and the adjustment on a step, by member; None where they change nothing."""
        factor = season(day, self.seasonality, self.season_peak) if self.seasonal else None
        if not self.adjusted.has_effect:
            return factor
        return self.adjusted.on(day) if factor is None else factor * self.adjusted.on(day)

    @classmethod
    def of(cls, scenario: MetapopScenario, varied: Values | None = None) -> "Rates":
        """The rates of a scenario whose β is known. `varied` fields differ by member."""
        given = varied or {}
        shape = (len(scenario.ages), max(map(len, given.values()), default=1))

        def get(key: str, rows: int = shape[0]) -> Floats:
            return np.broadcast_to(values_of(scenario, key, given), (rows, shape[1])).copy()

        def by_status(key: str, factor: str) -> Floats:
            return get(key) * get(factor, len(STATUSES))[:, None]

        count = len(STATUSES)
        exposure = 1 - get("vaccine.infection_protection", count)
        level = (0, 1, 0) if np.array_equal(exposure[0], exposure[2]) else (0, 1, 2)
        spread = get("disease.beta", 1) * (1 - get("vaccine.transmission_protection", count))
        spread = np.array([spread * get("disease.asymptomatic_infectiousness", 1), spread])
        direct = by_status("clinical.direct_death_probability", "vaccine.direct_death_factor")
        return cls(
            latency=get("disease.latency_rate"),
            onset=get("disease.onset_rate"),
            removal=get("disease.removal_rate"),
            admission=1 / get("clinical.days_to_icu"),
            direct_dying=1 / get("clinical.days_to_death"),
            icu_dying=1 / get("clinical.icu_days_to_death"),
            discharge=1 / get("clinical.icu_days_to_recovery"),
            immunity_loss=1 / get("disease.immunity_days"),
            waning=1 / get("vaccine.waning_days"),
            direct_death=direct,
            icu=(1 - direct) * by_status("clinical.icu_probability", "vaccine.icu_factor"),
            icu_death=by_status("clinical.icu_death_probability", "vaccine.icu_death_factor"),
            escape=np.log1p(-exposure[: max(level) + 1, None, None] * spread),
            level=level,
            imports=get("disease.imports", 1)[0],
            seasonality=get("disease.seasonality", 1)[0],
            season_peak=get("disease.season_peak", 1)[0],
            seasonal=bool(get("disease.seasonality", 1).any()),
            adjusted=ContactFactor(scenario.adjustment, given),
        )

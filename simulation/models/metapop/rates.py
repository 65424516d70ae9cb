"""A scenario's disease parameters as arrays, for one run or for a batch that varies them."""

from dataclasses import dataclass

import numpy as np

from simulation.models.values import Values
from simulation.scenario import MetapopScenario
from simulation.scenario.fields import STATUSES, Keyed
from simulation.scenario.keys import value_at
from simulation.support.arrays import Floats


def values_of(scenario: MetapopScenario, key: str, varied: Values) -> Floats:
    """A field as (name, member). Either axis has length 1 where the value is shared along it."""
    value = value_at(scenario, key)
    if key in varied:
        return np.atleast_2d(varied[key].T)
    names = tuple(value) if isinstance(value, Keyed) else scenario.ages
    if not isinstance(value, Keyed) and not any(f"{key}.{part}" in varied for part in names):
        return np.full((1, 1), value)
    fixed = value if isinstance(value, Keyed) else dict.fromkeys(names, value)
    rows = [varied.get(f"{key}.{part}", np.array([fixed[part]])) for part in names]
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

    @classmethod
    def of(cls, scenario: MetapopScenario, varied: Values | None = None) -> "Rates":
        """The rates of a scenario, with any `varied` fields differing by member."""
        given = varied or {}
        shape = (len(scenario.ages), max(map(len, given.values()), default=1))

        def get(key: str, rows: int = shape[0]) -> Floats:
            return np.broadcast_to(values_of(scenario, key, given), (rows, shape[1])).copy()

        def by_status(key: str, factor: str) -> Floats:
            reduced = get(key) * get(factor)
            return np.array([get(key), reduced, reduced])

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
        )

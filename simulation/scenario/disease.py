"""The disease, its clinical course and the vaccine. Defaults are those of the `spain` preset."""

import math
from typing import Annotated, Any

from pydantic import model_validator

from simulation.scenario.fields import (
    STATUSES,
    ByAge,
    ByStatus,
    Choice,
    Day,
    Items,
    Keyed,
    Number,
    People,
    PerAge,
    Section,
    SeverityFactor,
    Whole,
)
from simulation.scenario.fields.base import with_default
from simulation.scenario.fields.shorthands import (
    IMPORTS,
    SEASON_PEAK,
    SEASONALITY,
    by_default_ages,
    reproduction_number,
)


def _when_protected(value: float) -> Keyed[float]:
    return Keyed(dict(zip(STATUSES, (0.0, value, 0.0), strict=True)))


def _rate(label: str, help: str) -> ByAge:
    return ByAge(label, help, "/d", high=1)


def _chance(label: str, help: str) -> ByAge:
    return ByAge(label, help, "%", high=1)


def _stay(label: str, help: str) -> ByAge:
    return ByAge(label, help, "d", low=1, high=math.inf, step=1)


def _waning(label: str, help: str) -> Number:
    return Number(label, f"{help} inf never wanes.", "d", low=1, high=math.inf, step=5)


def _severity(label: str, risk: str) -> SeverityFactor:
    help = f"Share left of {risk} after a dose or an infection; or one by status."
    return SeverityFactor(label, help, "%", high=1, step=0.05)


def _stages(label: str, what: str) -> Whole:
    help = f"{what} passes through so many stages. With more, it lasts about as long in everyone."
    return Whole(label, help, low=1, high=8)


def _check_stages(stages: int, days: float, stages_name: str, days_name: str) -> None:
    if stages > days:
        raise ValueError(
            f"{stages} {stages_name} in {days:g} {days_name} would each last less than a day; "
            f"use at most {math.floor(days)}, or raise {days_name}"
        )


class Escape(Section):
    """Variant"""

    day: Annotated[int, Day("Arrives on day", "The day on which the variant takes over.")] = 0
    share: Annotated[
        float,
        Number(
            "Escapes",
            "The share of the immune and of the protected who can be infected again.",
            "%",
            high=1,
            step=0.05,
        ),
    ] = 0.3


class Disease(Section):
    """Disease"""

    beta: Annotated[
        float | None,
        Number(
            "Risk per contact",
            "β_I: chance of infection per contact with a case. Give this or r0.",
            optional=True,
            instead_of="r0",
            high=0.999,
        ),
    ] = None
    r0: Annotated[
        float | None,
        reproduction_number("Cases caused by one, before seasons and changes in contacts."),
    ] = None
    asymptomatic_infectiousness: Annotated[
        float,
        Number(
            "Early infectivity",
            "β_A/β_I: how infectious a case is before symptoms, against after they begin.",
            "%",
            high=10,
            step=0.05,
        ),
    ] = 0.5
    latency_rate: Annotated[
        PerAge,
        _rate("Turns infectious", "η: daily chance that an exposed person turns infectious."),
    ] = 0.127
    onset_rate: Annotated[
        PerAge,
        _rate("Gets symptoms", "α: daily chance that an infectious person's symptoms begin."),
    ] = 0.306
    removal_rate: Annotated[
        PerAge, _rate("Stops spreading", "μ: daily chance that a symptomatic case stops spreading.")
    ] = 0.589
    immunity_days: Annotated[
        float, _waning("Immunity lasts", "1/Γ: mean length of immunity after recovery.")
    ] = 100.0
    immunity_stages: Annotated[int, _stages("Immunity stages", "Immunity")] = 1
    seasonality: Annotated[float, SEASONALITY] = 0.0
    season_peak: Annotated[float, SEASON_PEAK] = 0
    imports: Annotated[float, IMPORTS] = 0.0
    escapes: Annotated[
        tuple[Escape, ...],
        Items("Variants", "Variants that escape immunity. The baseline has them too.", item=Escape),
    ] = ()

    @model_validator(mode="before")
    @classmethod
    def _default_beta(cls, data: Any) -> Any:
        return with_default(data, "beta", 0.056, "r0")

    @model_validator(mode="after")
    def _beta_is_a_chance(self) -> "Disease":
        if (self.beta is None) == (self.r0 is None):
            raise ValueError("takes either beta or r0; give exactly one")
        if (self.beta or 0) * self.asymptomatic_infectiousness >= 1:
            raise ValueError("beta × asymptomatic_infectiousness is 1 or more; lower one of them")
        return self

    @model_validator(mode="after")
    def _stages_and_variants_fit(self) -> "Disease":
        _check_stages(self.immunity_stages, self.immunity_days, "immunity_stages", "immunity_days")
        days = [escape.day for escape in self.escapes]
        if repeated := [day for day in days if days.count(day) > 1]:
            raise ValueError(f"has two escapes on day {repeated[0]}; keep one")
        return self


class Vaccine(Section):
    """Vaccine"""

    waning_days: Annotated[
        float, _waning("Vaccine lasts", "1/Λ: mean length of protection from infection.")
    ] = 50.0
    waning_stages: Annotated[int, _stages("Vaccine stages", "Protection")] = 1
    infection_protection: Annotated[
        Keyed[float],
        ByStatus(
            "Efficacy",
            "r: cut in the chance of infection, for people of each status.",
            "%",
            high=1,
            step=0.05,
        ),
    ] = _when_protected(0.6)
    transmission_protection: Annotated[
        Keyed[float],
        ByStatus("Spread cut", "b: cut in infectiousness once infected.", "%", high=1, step=0.05),
    ] = _when_protected(0.4)
    direct_death_factor: Annotated[
        float | Keyed[float],
        _severity("Death risk left", "θ, death with no ICU,"),
    ] = 0.0
    icu_factor: Annotated[
        float | Keyed[float], _severity("ICU risk left", "γ, the risk of ICU,")
    ] = 0.15
    icu_death_factor: Annotated[
        float | Keyed[float], _severity("ICU fatality left", "ω, death in ICU,")
    ] = 0.1

    @model_validator(mode="after")
    def _stages_fit(self) -> "Vaccine":
        _check_stages(self.waning_stages, self.waning_days, "waning_stages", "waning_days")
        return self


class Clinical(Section):
    """Clinical course"""

    direct_death_probability: Annotated[
        PerAge, _chance("Dies, no ICU", "θ: chance that a case dies without intensive care.")
    ] = 0.0
    icu_probability: Annotated[
        PerAge, _chance("Needs ICU", "γ: chance that any other case needs intensive care.")
    ] = by_default_ages(0.003, 0.01, 0.08)
    icu_death_probability: Annotated[
        PerAge, _chance("Dies in ICU", "ω: chance of dying in intensive care.")
    ] = by_default_ages(0.0, 0.04, 0.3)
    days_to_icu: Annotated[PerAge, _stay("Time to ICU", "1/λ: mean wait for admission.")] = 4.084
    days_to_death: Annotated[
        PerAge, _stay("Time to death", "1/ζ: mean time to a death outside intensive care.")
    ] = 7.084
    icu_days_to_death: Annotated[
        PerAge, _stay("Stay if dying", "1/ψ: mean stay in intensive care of those who die.")
    ] = 7.0
    icu_days_to_recovery: Annotated[
        PerAge, _stay("Stay if surviving", "1/χ: mean stay in intensive care of those who recover.")
    ] = 21.0
    care: Annotated[
        str,
        Choice(
            "Care is called",
            "What to call the ICU path on screen. No figure or key changes.",
            options=("icu", "hospital"),
        ),
    ] = "icu"
    capacity: Annotated[
        float | None,
        People(
            "ICU beds",
            "The beds that you have, like 60k. Charts show them, and advice keeps within them.",
            optional=True,
            low=1e-6,
            first=1000,
        ),
    ] = None

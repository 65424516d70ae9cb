"""The sections of a metapopulation scenario. Defaults are those of the `spain` preset.

A section's docstring is its heading in forms and files.
"""

import math
from pathlib import Path
from typing import Annotated

from pydantic import model_validator

from simulation.scenario.campaign import AgeCampaign
from simulation.scenario.fields import (
    MAX_DAYS,
    STATUSES,
    AgeMatrix,
    ByAge,
    ByStatus,
    Choice,
    Day,
    File,
    Flag,
    Items,
    Keyed,
    Names,
    Number,
    PerAge,
    Section,
    Text,
)


def _ages(young: float, middle: float, old: float) -> Keyed[float]:
    return Keyed({"Y": young, "M": middle, "O": old})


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


def _share(label: str, help: str) -> Number:
    return Number(label, help, "%", high=1, step=0.05)


class Disease(Section):
    """Disease"""

    beta: Annotated[
        float,
        Number("Transmission", "β_I: chance of infection per contact with a case.", high=0.999),
    ] = 0.056
    asymptomatic_infectiousness: Annotated[
        float,
        Number("Asymptomatic", "β_A/β_I: infectiousness before symptoms.", "%", high=10, step=0.05),
    ] = 0.5
    latency_rate: Annotated[
        PerAge, _rate("Latency rate", "η: daily chance that an exposed person turns infectious.")
    ] = 0.127
    onset_rate: Annotated[PerAge, _rate("Onset rate", "α: daily chance that symptoms begin.")] = (
        0.306
    )
    removal_rate: Annotated[
        PerAge, _rate("Removal rate", "μ: daily chance that a symptomatic case stops spreading.")
    ] = 0.589
    immunity_days: Annotated[
        float, _waning("Immunity lasts", "1/Γ: mean length of immunity after recovery.")
    ] = 100.0

    @model_validator(mode="after")
    def _beta_is_a_chance(self) -> "Disease":
        if self.beta * self.asymptomatic_infectiousness >= 1:
            raise ValueError("beta × asymptomatic_infectiousness is 1 or more; lower one of them")
        return self


class Vaccine(Section):
    """Vaccine"""

    waning_days: Annotated[
        float, _waning("Vaccine lasts", "1/Λ: mean length of protection from infection.")
    ] = 50.0
    infection_protection: Annotated[
        Keyed[float],
        ByStatus("Stops infection", "r: cut in the chance of infection.", "%", high=1, step=0.05),
    ] = _when_protected(0.6)
    transmission_protection: Annotated[
        Keyed[float],
        ByStatus("Stops spread", "b: cut in infectiousness once infected.", "%", high=1, step=0.05),
    ] = _when_protected(0.4)
    direct_death_factor: Annotated[
        float, _share("Death risk left", "Factor on θ after a dose or an infection.")
    ] = 0.0
    icu_factor: Annotated[
        float, _share("ICU risk left", "Factor on γ after a dose or an infection.")
    ] = 0.15
    icu_death_factor: Annotated[
        float, _share("ICU death left", "Factor on ω after a dose or an infection.")
    ] = 0.1


class Clinical(Section):
    """Clinical course"""

    direct_death_probability: Annotated[
        PerAge, _chance("Direct death", "θ: chance that a case dies without intensive care.")
    ] = 0.0
    icu_probability: Annotated[
        PerAge, _chance("Needs ICU", "γ: chance that any other case needs intensive care.")
    ] = _ages(0.003, 0.01, 0.08)
    icu_death_probability: Annotated[
        PerAge, _chance("Dies in ICU", "ω: chance of dying in intensive care.")
    ] = _ages(0.0, 0.04, 0.3)
    days_to_icu: Annotated[PerAge, _stay("Time to ICU", "1/λ: mean wait for admission.")] = 4.084
    days_to_death: Annotated[
        PerAge, _stay("Time to death", "1/ζ: mean time to a death outside intensive care.")
    ] = 7.084
    icu_days_to_death: Annotated[
        PerAge, _stay("ICU, if fatal", "1/ψ: mean stay of those who die.")
    ] = 7.0
    icu_days_to_recovery: Annotated[
        PerAge, _stay("ICU, if not", "1/χ: mean stay of those who recover.")
    ] = 21.0


class Contacts(Section):
    """Contacts"""

    per_day: Annotated[
        PerAge, ByAge("Contacts", "k: mean contacts a day.", "/d", high=1000, step=0.5)
    ] = _ages(11.8, 13.3, 6.6)
    at_home: Annotated[
        PerAge, ByAge("At home", "k_home: used under confinement.", "/d", high=1000, step=0.1)
    ] = _ages(3.15, 3.17, 3.28)
    at_work: Annotated[
        PerAge, ByAge("At work", "k_work: used under confinement.", "/d", high=1000, step=0.1)
    ] = _ages(1.72, 5.18, 0.0)
    matrix: Annotated[
        Keyed[Keyed[float]],
        AgeMatrix(
            "Mixing",
            "C: share of a row's contacts that are with each column. Used as given.",
            high=1000,
            step=0.01,
        ),
    ] = Keyed(
        {
            "Y": _ages(0.598, 0.3849, 0.0171),
            "M": _ages(0.244, 0.721, 0.035),
            "O": _ages(0.1919, 0.5705, 0.2376),
        }
    )
    travel_share: Annotated[
        PerAge,
        ByAge("Travels", "p: share that follows the trips each day.", "%", high=1, step=0.05),
    ] = _ages(0.3, 1.0, 0.05)
    density_scale: Annotated[
        float, Number("Density scale", "ξ: how quickly contacts rise with density.", "km²")
    ] = 0.01
    household_size: Annotated[
        float, Number("Household size", "σ: mean people per household.", low=1, high=100, step=0.1)
    ] = 2.5


class Geography(Section):
    """Region"""

    patches: Annotated[
        Path | None,
        File(
            "Patch table",
            "Columns id, area and one for each age. Blank is the built-in Spain.",
            optional=True,
        ),
    ] = None
    trips: Annotated[
        Path | None,
        File(
            "Trips table",
            "Origin, destination and trips. Blank models them from lat and lon.",
            optional=True,
        ),
    ] = None
    trips_keyed_by: Annotated[
        str,
        Choice(
            "Trips keyed by",
            "Whether trips name patches by id or by row number from 1.",
            options=("auto", "id", "index"),
        ),
    ] = "auto"
    round_residents: Annotated[
        bool, Flag("Whole people", "Round the residents of each cell to whole people.")
    ] = False


class Initial(Section):
    """Day 0"""

    exposed: Annotated[float, Number("Exposed", "People in E, spread by population.")] = 10_000.0
    asymptomatic: Annotated[float, Number("Asymptomatic", "People in A.")] = 10_000.0
    symptomatic: Annotated[float, Number("Symptomatic", "People in I.")] = 10_000.0
    recovered: Annotated[float, Number("Recovered", "People in R, over all patches.")] = 0.0
    protected_share: Annotated[
        float, _share("Protected", "Share of the susceptibles that a vaccine already protects.")
    ] = 0.0
    seed_patches: Annotated[
        tuple[str, ...],
        Names("Seed patches", "Where E, A and I start, by id or name. Blank is all."),
    ] = ()
    file: Annotated[
        Path | None,
        File(
            "From file",
            "A table of seeds or a NetCDF state. It replaces the fields above.",
            optional=True,
        ),
    ] = None
    scale_seeds: Annotated[float, Number("Scale seeds", "Factor on a table of seeds.")] = 1.0


class Measure(Section):
    """Measure"""

    day: Annotated[int, Day("From day", "When it takes effect.", low=-MAX_DAYS)] = 0
    reduction: Annotated[float, _share("Confined", "κ: share confined. 0 lifts the measure.")] = 0.0
    permeability: Annotated[
        float, _share("Permeability", "φ: share of confined households that still mix.")
    ] = 0.0
    distancing: Annotated[
        float, _share("Distancing", "δ: cut in the contacts of those who are not confined.")
    ] = 0.0


class Confinement(Section):
    """Confinement"""

    table: Annotated[
        Path | None,
        File("Table", "Measures in columns date (or day) and reduction.", optional=True),
    ] = None
    permeability: Annotated[
        float, _share("Table's φ", "Permeability for a table without that column.")
    ] = 0.0
    distancing: Annotated[
        float, _share("Table's δ", "Distancing for a table without that column.")
    ] = 0.0
    hold_earlier: Annotated[
        bool,
        Flag("Hold earlier", "Keep the contacts of the last measure before day 0, or drop it."),
    ] = True
    measures: Annotated[
        tuple[Measure, ...], Items("Measures", "Each holds until the next.", item=Measure)
    ] = ()


class Rollout(Section):
    """More doses"""

    table: Annotated[
        Path | None,
        File("Dose table", "Doses in columns date (or day) and one for each age.", optional=True),
    ] = None
    table_boosters: Annotated[
        bool, Flag("Table boosters", "Whether the table's doses also go to the waned.")
    ] = False
    campaigns: Annotated[
        tuple[AgeCampaign, ...],
        Items("Campaigns", "Campaigns beside the main one.", item=AgeCampaign),
    ] = ()


class Prior(Section):
    """Prior"""

    parameter: Annotated[str, Text("Parameter", "The key of the field to fit.")] = "disease.beta"
    mean: Annotated[float, Number("Mean", "Of a normal prior.")] = 0.055
    sd: Annotated[float, Number("Spread", "Its standard deviation.", low=1e-12)] = 0.02
    low: Annotated[float, Number("Lowest", "Where it is cut off below.")] = 0.0
    high: Annotated[float, Number("Highest", "Where it is cut off above.")] = 0.15

    @model_validator(mode="after")
    def _has_room(self) -> "Prior":
        if self.low >= self.high:
            raise ValueError(f"low is {self.low:g} and high {self.high:g}; put low below high")
        return self


class Fitting(Section):
    """Calibration"""

    errors: Annotated[
        str,
        Choice(
            "Errors",
            "ar1 lets one day's error carry into the next; independent does not.",
            options=("ar1", "independent"),
        ),
    ] = "ar1"
    seed_share: Annotated[
        float | None,
        Number(
            "Seed share",
            "Start each of E, A and I at this share of the first observed cases.",
            "%",
            optional=True,
            high=100,
            step=0.05,
        ),
    ] = None
    priors: Annotated[
        tuple[Prior, ...], Items("Priors", "The free parameters, with their priors.", item=Prior)
    ] = (
        Prior.model_construct(parameter="disease.beta", mean=0.055, sd=0.02, low=0, high=0.15),
        *(
            Prior.model_construct(parameter=f"disease.{name}", mean=mean, sd=0.1, low=0, high=1)
            for name, mean in (
                ("latency_rate", 0.138),
                ("onset_rate", 0.382),
                ("removal_rate", 0.651),
            )
        ),
    )

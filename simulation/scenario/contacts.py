"""Who meets whom. Defaults are those of the `spain` preset."""

from pathlib import Path
from typing import Annotated

from pydantic import model_validator

from simulation.scenario.fields import (
    MAX_DAYS,
    AgeMatrix,
    ByAge,
    Day,
    File,
    Items,
    Keyed,
    Number,
    PerAge,
    Section,
)
from simulation.scenario.fields.shorthands import by_default_ages


class ContactChange(Section):
    """Change"""

    day: Annotated[int, Day("From day", "When it takes effect.", low=-MAX_DAYS)] = 0
    factor: Annotated[
        PerAge,
        ByAge(
            "Contacts ×",
            "Factor on contacts: 0.7 is 30% fewer, and 1 is normal.",
            high=100,
            step=0.05,
        ),
    ] = 1.0


class Contacts(Section):
    """Contacts"""

    per_day: Annotated[
        PerAge,
        ByAge("Contacts", "k: mean contacts of one person a day.", "/d", high=1000, step=0.5),
    ] = by_default_ages(11.8, 13.3, 6.6)
    at_home: Annotated[
        PerAge,
        ByAge(
            "At home",
            "k_home: contacts a day at home. Used only under confinement.",
            "/d",
            high=1000,
            step=0.1,
        ),
    ] = by_default_ages(3.15, 3.17, 3.28)
    at_work: Annotated[
        PerAge,
        ByAge(
            "At work",
            "k_work: contacts a day at work. Used only under confinement.",
            "/d",
            high=1000,
            step=0.1,
        ),
    ] = by_default_ages(1.72, 5.18, 0.0)
    matrix: Annotated[
        Keyed[Keyed[float]],
        AgeMatrix(
            "Mixing",
            "C: share of one age's contacts that are with the other. Used as given.",
            high=1000,
            step=0.01,
        ),
    ] = Keyed(
        {
            "Y": by_default_ages(0.598, 0.3849, 0.0171),
            "M": by_default_ages(0.244, 0.721, 0.035),
            "O": by_default_ages(0.1919, 0.5705, 0.2376),
        }
    )
    matrix_file: Annotated[
        Path | None,
        File(
            "Matrix file",
            "Contacts a day between age bands. It replaces per_day and matrix.",
            optional=True,
        ),
    ] = None
    matrix_people: Annotated[
        Path | None,
        File(
            "Matrix ages file",
            "People in each band of matrix_file. Blank takes them from the region.",
            optional=True,
        ),
    ] = None
    travel_share: Annotated[
        PerAge,
        ByAge(
            "Share mobile",
            "p: share that follows the trips each day; the rest stay in their own region.",
            "%",
            high=1,
            step=0.05,
        ),
    ] = by_default_ages(0.3, 1.0, 0.05)
    density_scale: Annotated[
        float,
        Number(
            "Density scale",
            "ξ: how quickly contacts rise with people per km². 0 is not at all.",
            "km²",
        ),
    ] = 0.01
    household_size: Annotated[
        float, Number("Household size", "σ: mean people per household.", low=1, high=100, step=0.1)
    ] = 2.5
    halved_at: Annotated[
        float | None,
        Number(
            "Halved at",
            "h: people grow careful, and halve their contacts when this share of them are cases. "
            "Blank is never.",
            "%",
            optional=True,
            low=1e-12,
            high=10,
            first=0.2,
        ),
    ] = None
    changes_table: Annotated[
        Path | None,
        File(
            "Changes table",
            "More changes, in columns date (or day) and factor, or one for each age.",
            optional=True,
        ),
    ] = None
    changes: Annotated[
        tuple[ContactChange, ...],
        Items(
            "Contact changes", "Factors on contacts. Each holds until the next.", item=ContactChange
        ),
    ] = ()

    @model_validator(mode="after")
    def _one_change_a_day(self) -> "Contacts":
        days = [change.day for change in self.changes]
        if repeated := [day for day in days if days.count(day) > 1]:
            raise ValueError(f"has two changes on day {repeated[0]}; keep one")
        return self

"""Declarations that several sections repeat."""

from simulation.scenario.fields import (
    MAX_DAYS,
    Keyed,
    Moment,
    Number,
)


def by_default_ages(young: float, middle: float, old: float) -> Keyed[float]:
    """A default for the age groups Y, M and O."""
    return Keyed({"Y": young, "M": middle, "O": old})


def share(label: str, help: str) -> Number:
    """A field from 0 to 1, shown as a percentage."""
    return Number(label, help, "%", high=1, step=0.05)


def reproduction_number(help: str) -> Number:
    """R0, which is given in place of β."""
    return Number(
        "R0", f"{help} Give this or beta.", optional=True, instead_of="beta", high=100, step=0.05
    )


SEASONALITY = share(
    "Seasonal swing", "How far transmission swings above and below its mean over a year."
)
SEASON_PEAK = Moment(
    "Season peak day",
    "The day on which transmission is highest. It keeps its date if start_date moves.",
    low=-MAX_DAYS,
    step=7,
)
IMPORTS = Number(
    "Imported share", "Share of the susceptibles infected from outside each day.", "/d", high=1
)

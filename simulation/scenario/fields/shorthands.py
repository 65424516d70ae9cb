"""Declarations that several sections repeat."""

from simulation.scenario.fields import (
    Keyed,
    Number,
)


def by_default_ages(young: float, middle: float, old: float) -> Keyed[float]:
    """A default for the age groups Y, M and O."""
    return Keyed({"Y": young, "M": middle, "O": old})


def share(label: str, help: str) -> Number:
    """A field from 0 to 1, shown as a percentage."""
    return Number(label, help, "%", high=1, step=0.05)

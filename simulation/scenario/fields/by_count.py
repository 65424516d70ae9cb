"""Fields that hold a number for each series of counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from simulation.scenario.fields.scalars import Number
from simulation.scenario.fields.weights import PlaceWeights
from simulation.support.suggestions import suggest

COUNTED = ("new_cases", "admissions", "new_deaths", "total_cases", "deaths")


@dataclass(frozen=True)
class ByCount(PlaceWeights):
    """Numbers by the name of an observed series."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, Mapping) and "=" not in str(value):
            raise ValueError(f"{value!r} does not say of which series; write new_cases={value}")
        numbers = super().read(value)
        for name in numbers or ():
            if name not in COUNTED:
                raise ValueError(f"{name!r} is not a series of counts; {suggest(name, COUNTED)}")
        return numbers

    def accepts(self) -> str:
        return f"{self.weight.accepts()}, by series"


@dataclass(frozen=True)
class Reportings(ByCount):
    """The reporting rate of each series: reports for each true event."""

    weight: ClassVar[Number] = Number("Reporting of", low=1e-9, high=1e6)


@dataclass(frozen=True)
class Dispersions(ByCount):
    """The overdispersion of each series: its noise beyond that of a Poisson count."""

    weight: ClassVar[Number] = Number("Dispersion of", low=1e-3, high=20)


@dataclass(frozen=True)
class Clusterings(ByCount):
    """The noise of each series that grows in proportion to the count, as in clustered reports."""

    weight: ClassVar[Number] = Number("Clustering of", high=1e6)


@dataclass(frozen=True)
class Delays(ByCount):
    """The reporting delay of each series, in days."""

    weight: ClassVar[Number] = Number("Delay of", high=60, step=1)

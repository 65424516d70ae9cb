"""What a calibration frees, and how it weighs errors."""

from typing import Annotated

from pydantic import model_validator

from simulation.scenario.fields import (
    Choice,
    Items,
    Number,
    Section,
    Text,
)


class Prior(Section):
    """Prior"""

    parameter: Annotated[str, Text("Parameter", "The key of the field to fit.")] = "disease.beta"
    mean: Annotated[float, Number("Prior mean", "The mean of the normal prior.")] = 0.055
    sd: Annotated[float, Number("Prior sd", "The prior's standard deviation.", low=1e-12)] = 0.02
    low: Annotated[float, Number("Lowest", "Where the prior is cut off below.")] = 0.0
    high: Annotated[float, Number("Highest", "Where the prior is cut off above.")] = 0.15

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
            "Error model",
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

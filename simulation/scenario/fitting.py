"""What a calibration frees, and how it weighs errors."""

import math
from statistics import NormalDist
from typing import Annotated

from pydantic import model_validator

from simulation.scenario.fields import (
    MAX_DAYS,
    Choice,
    Day,
    Items,
    Keyed,
    Number,
    Section,
    Text,
    Whole,
)
from simulation.scenario.fields.by_count import Clusterings, Delays, Dispersions, Reportings

_UNLESS_GIVEN = {"reporting": 1.0, "dispersion": 0.2, "delay": 0.0, "clustering": 0.0}

# Those of the paper's fit, which version 1 of the scenario file took for granted.
PAPERS_PRIORS = (
    {"parameter": "disease.beta", "mean": 0.055, "sd": 0.02, "low": 0, "high": 0.15},
    {"parameter": "disease.latency_rate", "mean": 0.138, "sd": 0.1, "low": 0, "high": 1},
    {"parameter": "disease.onset_rate", "mean": 0.382, "sd": 0.1, "low": 0, "high": 1},
    {"parameter": "disease.removal_rate", "mean": 0.651, "sd": 0.1, "low": 0, "high": 1},
)


class Prior(Section):
    """Prior"""

    parameter: Annotated[str, Text("Parameter", "The key of the field to fit.")] = "disease.beta"
    mean: Annotated[
        float,
        Number("Prior mean", "The prior's centre; on the log scale, its median.", low=-MAX_DAYS),
    ] = 0.055
    sd: Annotated[
        float,
        Number(
            "Prior sd",
            "Its standard deviation; on the log scale, that of the logarithm.",
            low=1e-12,
        ),
    ] = 0.02
    low: Annotated[float, Number("Lowest", "Where the prior is cut off below.", low=-MAX_DAYS)] = (
        0.0
    )
    high: Annotated[
        float, Number("Highest", "Where the prior is cut off above.", low=-MAX_DAYS)
    ] = 0.15
    scale: Annotated[
        str,
        Choice(
            "Prior scale",
            "Whether the value is normal, or its logarithm.",
            options=("linear", "log"),
        ),
    ] = "linear"

    @model_validator(mode="after")
    def _has_room(self) -> "Prior":
        if self.low >= self.high:
            raise ValueError(f"low is {self.low:g} and high {self.high:g}; put low below high")
        if self.scale == "log" and min(self.low, self.mean) <= 0:
            raise ValueError("on the log scale 0 has no place; put low and mean above it")
        return self

    def quantile(self, share: float) -> float:
        """The value below which that share of the prior lies."""
        scaled = math.log if self.scale == "log" else float
        normal = NormalDist(scaled(self.mean), self.sd)
        below = normal.cdf(scaled(self.low))
        level = below + share * (normal.cdf(scaled(self.high)) - below)
        found = normal.inv_cdf(min(max(level, 1e-300), 1 - 1e-16))
        found = min(max(found, scaled(self.low)), scaled(self.high))
        return math.exp(found) if self.scale == "log" else found

    def interval(self) -> tuple[float, float]:
        """The central 95% interval of the prior."""
        return self.quantile(0.025), self.quantile(0.975)


class Fitting(Section):
    """Calibration"""

    errors: Annotated[
        str,
        Choice(
            "Error model",
            "For levels: ar1 lets one day's error carry into the next; independent does not.",
            options=("ar1", "independent"),
        ),
    ] = "ar1"
    from_day: Annotated[
        int,
        Day("Fit from", "Earlier observations are left out, so that the model can settle first."),
    ] = 0
    drift_days: Annotated[
        int | None,
        Whole(
            "Drift every",
            "Days between steps of the drift in contacts. 0 is no drift; blank is 28 where counts "
            "are fitted.",
            "d",
            optional=True,
            step=7,
            first=28,
        ),
    ] = None
    reporting: Annotated[
        Keyed[float] | None,
        Reportings(
            "Reporting",
            "Reports for each event in the model, like new_cases=0.3. Fitted; blank starts at 1.",
            optional=True,
        ),
    ] = None
    dispersion: Annotated[
        Keyed[float] | None,
        Dispersions(
            "Dispersion",
            "A large count's sd over its mean, like new_cases=0.1. Fitted; blank starts at 0.2.",
            optional=True,
        ),
    ] = None
    clustering: Annotated[
        Keyed[float] | None,
        Clusterings(
            "Clustering",
            "Extra variance for each report, like new_cases=2. Fitted over several seasons; blank "
            "is 0.",
            optional=True,
        ),
    ] = None
    delay: Annotated[
        Keyed[float] | None,
        Delays("Delay", "Days until an event is reported, like new_cases=5.", optional=True),
    ] = None
    last_day: Annotated[
        int | None,
        Day(
            "Fitted up to",
            "A fit writes its last fitted day here. A plan that starts later is not advised to "
            "start before it.",
            optional=True,
        ),
    ] = None
    failed_checks: Annotated[
        str,
        Text("Failed checks", "A fit writes here why it should not be used. Answers repeat it."),
    ] = ""
    priors: Annotated[
        tuple[Prior, ...],
        Items(
            "Priors",
            "The free parameters. With none, transmission and day 0's infected are free around "
            "the scenario's values.",
            item=Prior,
        ),
    ] = ()

    def of_series(self, field: str, series: str) -> float:
        """The reporting rate, dispersion, clustering or delay of one observed series."""
        return float((getattr(self, field) or {}).get(series, _UNLESS_GIVEN[field]))


class SeededFitting(Fitting):
    """Calibration"""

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

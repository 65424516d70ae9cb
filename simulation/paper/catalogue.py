"""The figures by number."""

from collections.abc import Callable

from simulation.errors import InputError
from simulation.paper import sirs, spain
from simulation.paper.study import Figure, Study

FIGURES: dict[str, Callable[[Study], Figure]] = {
    "2": sirs.regimes,
    "3": sirs.rebound,
    "4": sirs.timing,
    "6": spain.strategies,
    "7": spain.front,
    "S1": sirs.approximation,
    "S2": sirs.coverage,
    "S3": sirs.volumes,
    "S4": spain.third_wave,
    "S5": spain.by_age,
    "S6": spain.icu_strategies,
    "S7": spain.icu_front,
    "S8": spain.calibration,
}


def figure_numbers(asked: list[str], study: Study) -> list[str]:
    """The figures asked for, or all that the study has the data for."""
    numbers = [
        word.upper().removeprefix("FIGURE").removeprefix("FIG").strip(" .-") for word in asked
    ]
    if unknown := [
        word for word, number in zip(asked, numbers, strict=True) if number not in FIGURES
    ]:
        raise InputError(
            f"figure {unknown[0]}: has no computed result; use one of {', '.join(FIGURES)}"
        )
    return numbers or [number for number in FIGURES if number != "S8" or study.observations]

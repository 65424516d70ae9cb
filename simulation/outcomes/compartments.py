"""Any run as the three compartments of the textbook."""

from collections.abc import Mapping

from simulation.support.arrays import Floats


def sir_curves(series: Mapping[str, Floats]) -> dict[str, Floats]:
    """S, I and R. S takes in any who are shielded, and I the exposed and all cases."""
    return {
        "S": series["S"] + series["CH"] if "CH" in series else series["S"],
        "I": series["E"] + series["cases"] if "E" in series else series["I"],
        "R": series["R"],
    }

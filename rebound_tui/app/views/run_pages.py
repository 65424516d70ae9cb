"""Which of a run's panels are shown together, at each size of the screen."""

from dataclasses import dataclass

from rebound_tui.presentation.builders.run_charts import SURPLUS
from simulation.outcomes.results import Result

COLUMNS = 12
MAP = "map"
STRIP = "timing"
# A grid is filled in this order, so every page must keep to it.
PANELS = (MAP, "main", SURPLUS, STRIP, "susceptibility", "r_t", "S", "I", "R", "icu", "deaths")


@dataclass(frozen=True)
class Row:
    """A share of the height, and how many of the COLUMNS each panel in it takes."""

    height: str
    panels: dict[str, int]


Page = list[Row]


def _across(height: str, *names: str) -> Row:
    return Row(height, dict.fromkeys(names, COLUMNS // len(names)))


def _down(*names: str) -> Page:
    return [_across("1fr", name) for name in names]


def alone(name: str) -> Page:
    """One panel with all of the room."""
    return _down(name)


def pages(result: Result, width: int, height: int) -> dict[str, Page]:
    """The pages by name, for so much room. Less room has fewer charts, not smaller ones."""
    wide = width >= 84
    tall = height >= 26
    strip = _across("11" if height >= 40 else "9" if height >= 32 else "8", STRIP)
    lesser = result.model.main_series[1:]
    if wide and tall:
        overview = [Row("7fr", {"main": 7, SURPLUS: 5}), strip, _across("6fr", *lesser)]
    elif tall:
        overview = [_across("3fr", "main"), _across("2fr", SURPLUS), strip]
    elif height >= 15:
        top = Row("1fr", {"main": 7, SURPLUS: 5}) if wide else _across("1fr", "main")
        overview = [top, _across("8" if height >= 20 else "7", STRIP)]
    else:
        overview = alone("main")
    found = {"overview": overview}
    if wide and tall:
        found["why"] = [_across("1fr", "susceptibility", "r_t"), _across("1fr", "S", "I", "R")]
    else:
        found["why"] = _down("susceptibility", "r_t")
        if height >= 18:
            found["compartments"] = _down("S", "I", "R")
        else:
            found["compartments"] = _down("S", "I")
            found["immune"] = alone("R")
    if "deaths" in lesser:
        found["ages"] = _down("icu", "deaths")
    patches = result.run.patches
    if patches and patches.places and len(patches.ids) > 1:
        found[MAP] = [_across("1fr", MAP), _across("9", "main")] if tall else alone(MAP)
    return found

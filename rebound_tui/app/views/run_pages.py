"""Which of a run's panels are shown together, at each size of the screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from rebound_tui.presentation.builders.run_charts import SURPLUS, TOGETHER
from simulation.results.result import Result

COLUMNS = 12  # beside the form, which has a column of its own
AGES = "ages"
MAP = "map"
STRIP = "timing"
# A grid is filled in this order, so every page must keep to it.
PANELS = (MAP, "main", STRIP, SURPLUS, "r_t", TOGETHER, *"SR", "icu", "deaths")
USUAL_ROWS = 14  # of the first page on a small screen, which an answer should leave to it
_LEAST_ROWS = 6  # of a chart and its frame
_FORM_COLUMNS = 3  # that the form's own column is about as wide as


@dataclass(frozen=True)
class PanelRow:
    """A share of the height, and its panels. A row `under_form` has the whole width."""

    height: str
    panels: tuple[str, ...]
    under_form: bool = False

    @property
    def spans(self) -> list[int]:
        """How many columns of the grid each panel takes, so that they are about as wide."""
        count = len(self.panels)
        if not self.under_form:
            return [COLUMNS // count] * count
        each = (COLUMNS + _FORM_COLUMNS) // count
        return [COLUMNS + 1 - each * (count - 1), *[each] * (count - 1)]


Page = list[PanelRow]


def _down(*names: str) -> Page:
    return [PanelRow("1fr", (name,)) for name in names]


def _paged(name: str, panels: Sequence[str], height: int) -> dict[str, Page]:
    """Charts under each other, on as many pages as they need: "name", "name 2" and so on."""
    each = max(height // _LEAST_ROWS, 1)
    return {
        f"{name} {number + 1}" if number else name: _down(*panels[first : first + each])
        for number, first in enumerate(range(0, len(panels), each))
    }


def alone(name: str) -> Page:
    """One panel with all of the room, the form's too."""
    return [PanelRow("1fr", (name,), under_form=True)]


def pages(result: Result, width: int, height: int) -> dict[str, Page]:
    """The pages by name, for so much room beside the form. Less room has fewer charts."""
    series = result.run.series
    wide = width >= 84
    tall = height >= 28
    explains = "susceptibility" in series and "r_t" in series
    compartments = "S" in series
    ages = [name for name in ("icu", "deaths") if name in series]
    lesser = (*[SURPLUS] * explains, *(ages or [TOGETHER] * compartments))
    if tall and lesser:
        # A model without ages has a short form, so the strip goes under it.
        strip = PanelRow("10" if height >= 40 else "8", (STRIP,), under_form=not ages)
        overview = [
            PanelRow("4fr", ("main",)),
            strip,
            PanelRow("3fr", lesser[: 3 if wide else 2], True),
        ]
    elif height >= USUAL_ROWS - 1:
        rows = 8 if height >= 22 else 7 if height >= 16 else 6 if height >= USUAL_ROWS else 5
        strip = PanelRow(str(rows), (STRIP,))
        overview = [PanelRow("1fr", ("main",)), strip]
    else:
        overview = _down("main")
    found = {"overview": overview}
    # A key to the ages takes one more row of each chart.
    found |= _paged(AGES, ages, height - len(ages))
    if explains:
        found |= _paged("why", (SURPLUS, "r_t"), height)
    # Only S and R are also drawn apart, because the first chart already has the infected.
    if compartments and tall:
        found["compartments"] = [PanelRow("2fr", (TOGETHER,)), PanelRow("1fr", tuple("SR"), True)]
    elif compartments:
        found["compartments"] = _down(TOGETHER)
        found |= _paged("compartments apart", "SR", height)
    patches = result.run.patches
    if patches and patches.places and len(patches.ids) > 1:
        found[MAP] = (
            [PanelRow("1fr", (MAP,)), PanelRow("9", ("main",), True)] if tall else _down(MAP)
        )
    return found

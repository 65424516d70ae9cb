"""Progress as one line of text, which sends nothing between updates."""

from rich.text import Text

from rebound_tui.charts import words
from rebound_tui.charts.look import Look
from simulation.progress import Progress

_CELLS = 16


def progress_line(state: Progress, look: Look) -> Text:
    """The stage, a bar, the count, the rate and the time left."""
    full = min(_CELLS * state.done // max(state.total, 1), _CELLS)
    return Text.assemble(
        (f"{state.stage} ", "bold"),
        ("█" * full, look.colour("campaign")),
        ("░" * (_CELLS - full), look.colour("axis")),
        f" {words.progress(state)}",
    )

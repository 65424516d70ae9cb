"""Progress as one line of text, which sends nothing between updates."""

from rich.text import Text

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders import words
from simulation.support.progress import Progress

_CELLS = 16


def progress_line(state: Progress, appearance: Appearance) -> Text:
    """The stage, a bar, the count, the rate, the time left, and the key that stops the work."""
    full = min(_CELLS * state.done // max(state.total, 1), _CELLS)
    return Text.assemble(
        (f"{state.stage} ", "bold"),
        ("█" * full, appearance.colour("campaign")),
        ("░" * (_CELLS - full), appearance.colour("axis")),
        f" {words.progress(state)}",
        (" · Esc stops", appearance.colour("axis")),
    )

"""What the rebound is, and every key."""

from collections.abc import Sequence
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog

REBOUND = (
    "Doses hold infections down while immunity wanes, so susceptibles pile up. When the doses "
    "stop, the next wave can be taller than with no campaign at all: a rebound. Timing decides. "
    "Move the start day and watch."
)
_FORM_KEYS = (
    ("↑ ↓", "Choose a field"),
    ("← →", "Nudge it (shift: ×10)"),
    ("enter", "Type a value"),
)
# Keys that share a line, so that an explorer's all fit 80×24.
_TOGETHER = {
    "v V": "Why, ages, map; back again",
    ", .": "Cursor a day back or on",
    "< >": "Cursor ten days back or on",
    "u U": "Undo; redo",
    "[ ]": "Start a day earlier or later",
    "{ }": "Start ten days earlier or later",
    "1 2 3 4 5": "Switch view",
}


def _shortened(keys: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    lines = dict(keys)
    for together, does in _TOGETHER.items():
        first, *rest = together.split()
        if all(key in lines for key in (first, *rest)):
            shown = together if len(rest) == 1 else f"{first}-{rest[-1]}"
            keys = [
                (shown, does) if key == first else (key, own)
                for key, own in keys
                if key not in rest
            ]
    return list(keys)


class HelpDialog(Dialog[None]):
    """The keys of the present view, then those that work everywhere."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q", "close", show=False)]

    def __init__(self, here: Sequence[Binding], everywhere: Sequence[Binding], form: bool) -> None:
        super().__init__()
        self._keys = (here, everywhere)
        self._form = form

    def compose(self) -> ComposeResult:
        appearance = app_state(self).appearance
        here, everywhere = (
            [
                (self.app.get_key_display(one), one.tooltip)
                for one in bindings
                if one.action != "help"
            ]
            for bindings in self._keys
        )
        keys = _shortened([*(_FORM_KEYS if self._form else ()), *here, *everywhere])
        columns = 2 if self.app.size.width >= 76 else 1
        rows = -(-len(keys) // columns)
        grid = Table.grid(padding=(0, 1), expand=True)
        for _ in range(columns):
            grid.add_column(justify="right", style=f"bold {appearance.colour('campaign')}")
            grid.add_column(ratio=1)
        for row in range(rows):
            grid.add_row(
                *(Text(appearance.text(part)) for pair in keys[row::rows] for part in pair)
            )
        with self.frame("Rebound", "↑↓ scroll · esc close"), VerticalScroll():
            yield Static(REBOUND, classes="lead", markup=False)
            yield Static(grid)

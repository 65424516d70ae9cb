"""What the charts show, and the keys of the present view."""

from collections.abc import Sequence
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app import keys
from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog

_INTRODUCTION = (
    "Rebound compares a vaccination campaign with its baseline: the same epidemic without it. "
    "Doses prevent infections, so fewer people are immune later, and the next wave can be taller. "
    "That is a rebound. A campaign that rebounds can still save many lives."
)
_FORM_KEYS = (
    ("↑ ↓", "Choose a field"),
    ("← →", "Change it (shift: ×10)"),
    ("enter", "Type a value"),
)
_TWO_COLUMNS = 76  # the least width for them

Lines = list[tuple[str, str]]  # keys, and what they do


def _grouped(actions: Sequence[keys.Action], form: bool) -> dict[str, Lines]:
    """The keys under their headings."""
    groups: dict[str, Lines] = {
        name: [] for name in (keys.CHANGE, keys.SEARCH, keys.LOOK, keys.APP)
    }
    groups[keys.CHANGE] += _FORM_KEYS if form else ()
    for action in actions:
        if action.key and action.name != "help":
            lines = groups[keys.KEYS[action.name][1]]
            if action.in_help == "" and lines:
                shared, does = lines.pop()
                joint = f"{shared[0]}-" if action.key.isdigit() else f"{shared} "
                lines.append((joint + action.key, does))
            else:
                lines.append((action.key, action.in_help or action.does))
    return {name: lines for name, lines in groups.items() if lines}


class HelpDialog(Dialog[None]):
    """The keys in a few groups. Rarer actions are left to the palette."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,enter", "close", show=False)]

    def __init__(self, actions: Sequence[keys.Action], form: bool) -> None:
        super().__init__()
        self._groups = _grouped(actions, form)

    def _column(self, names: Sequence[str]) -> Text:
        appearance = app_state(self).appearance
        lines = []
        for name in filter(self._groups.__contains__, names):
            lines.append(Text(name, "bold underline"))
            lines += [
                Text.assemble(
                    (appearance.text(key).rjust(7), f"bold {appearance.colour('campaign')}"),
                    f" {appearance.text(does)}",
                )
                for key, does in self._groups[name]
            ]
        return Text("\n").join(lines)

    def compose(self) -> ComposeResult:
        columns: list[Sequence[str]] = [(keys.CHANGE, keys.APP), (keys.LOOK, keys.SEARCH)]
        if self.app.size.width < _TWO_COLUMNS:
            columns = [(keys.CHANGE, keys.LOOK, keys.SEARCH, keys.APP)]
        grid = Table.grid(expand=True)
        grid.add_row(*map(self._column, columns))
        with self.frame("Rebound", ": finds more actions · esc close"), VerticalScroll():
            yield Static(_INTRODUCTION, classes="lead", markup=False)
            yield Static(grid)

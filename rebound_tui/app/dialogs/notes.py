"""A run's answer, warnings and notes, in full."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.descriptions.words import Answer
from rebound_tui.presentation.terminal.text import render_answer

_WIDTH = 80  # of a dialog, in the stylesheet
_AROUND = 5  # columns that its border, padding and scrollbar take


class NotesDialog(Dialog[None]):
    """Shows a run's whole answer, then its warnings, and then its notes."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("i,q,enter", "close", show=False)]

    def __init__(self, said: Answer, warnings: Sequence[str], notes: Sequence[str]) -> None:
        super().__init__()
        self._said = said
        self._warnings = warnings
        self._notes = notes

    def compose(self) -> ComposeResult:
        appearance = app_state(self).appearance
        lines = [
            Text(appearance.text(f"! {one}"), appearance.colour("warn"))
            for one in dict.fromkeys(self._warnings)
        ] or [Text("No warnings.")]
        lines += [Text(appearance.text(f"· {one}")) for one in self._notes]
        width = max(min(self.app.size.width, _WIDTH) - _AROUND, 10)
        said = render_answer(self._said, appearance, self.app.console, width)
        with self.frame("Answer, warnings and notes", "↑↓ scroll · esc close"), VerticalScroll():
            yield Static(Text("\n").join([*said, Text(), *lines]))

"""A run's warnings and notes, in full."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog


class NotesDialog(Dialog[None]):
    """Lists a run's warnings, and then its notes."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("i,q,enter", "close", show=False)]

    def __init__(self, warnings: Sequence[str], notes: Sequence[str]) -> None:
        super().__init__()
        self._warnings = warnings
        self._notes = notes

    def compose(self) -> ComposeResult:
        appearance = app_state(self).appearance
        lines = [
            Text(appearance.text(f"! {one}"), appearance.colour("warn"))
            for one in dict.fromkeys(self._warnings)
        ] or [Text("No warnings.")]
        lines += [Text(appearance.text(f"· {one}")) for one in self._notes]
        with self.frame("Warnings and notes", "↑↓ scroll · esc close"), VerticalScroll():
            yield Static(Text("\n").join(lines))

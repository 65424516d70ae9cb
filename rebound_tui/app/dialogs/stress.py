"""A run under other assumptions."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.builders.stress_charts import stress_blocks
from rebound_tui.presentation.builders.stress_words import stress_line
from rebound_tui.presentation.descriptions.table import Table
from rebound_tui.presentation.terminal.text import render_phrase, render_table
from simulation import Stress

_WIDEST, _FRAME = 110, 8  # columns of the dialog, and of its border, padding and scrollbar


class StressDialog(Dialog[None]):
    """What a stress test found, and its chart with a row an assumption."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,enter,S", "close", show=False)]

    def __init__(self, stress: Stress) -> None:
        super().__init__()
        self._blocks = [*stress_line(stress).phrases, *stress_blocks(stress)]

    def compose(self) -> ComposeResult:
        appearance = app_state(self).appearance
        width = min(self.app.size.width, _WIDEST) - _FRAME
        with self.frame("Under other assumptions", "esc close"), VerticalScroll():
            for block in self._blocks:
                if isinstance(block, Table):
                    yield Static(render_table(block, appearance, width), classes="lead")
                else:
                    yield Static(render_phrase(block, appearance), classes="lead")

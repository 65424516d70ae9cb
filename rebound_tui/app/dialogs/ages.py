"""A run, age by age."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.builders.run_ages import age_table
from rebound_tui.presentation.terminal.text import render_table
from simulation.outcomes.results import Result


class AgeDialog(Dialog[None]):
    """Every age's burden beside the baseline's, where the charts may have merged some."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("g,q", "close", show=False)]

    def __init__(self, result: Result) -> None:
        super().__init__()
        self._table = age_table(result)

    def compose(self) -> ComposeResult:
        with self.frame("By age", "esc close"), VerticalScroll():
            yield Static(render_table(self._table, app_state(self).appearance))

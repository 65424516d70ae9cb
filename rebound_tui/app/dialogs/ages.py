"""A run, age by age."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.builders.answers import who_line
from rebound_tui.presentation.builders.averted_tables import averted_tables
from rebound_tui.presentation.builders.run_ages import age_table
from rebound_tui.presentation.terminal.text import render_phrase, render_table
from simulation.results.result import Result


class AgeDialog(Dialog[None]):
    """Who is vaccinated, what that averts by age and season, and every age's burden."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,enter", "close", show=False)]

    def __init__(self, result: Result) -> None:
        super().__init__()
        self._tables = [*averted_tables(result), age_table(result)]
        self._who = who_line(result)

    def compose(self) -> ComposeResult:
        with self.frame("By age", "esc close"), VerticalScroll():
            appearance = app_state(self).appearance
            if self._who:
                yield Static(render_phrase(self._who.phrases[0], appearance), classes="lead")
            for table in self._tables:
                yield Static(render_table(table, appearance), classes="lead")

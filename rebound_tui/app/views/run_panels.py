"""The charts of an explorer, and the ways of looking at them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_tables import pin_table
from rebound_tui.presentation.terminal.text import render_table
from simulation.outcomes.results import Result
from simulation.services.theory import Approximation

if TYPE_CHECKING:
    from simulation import Uncertainty


class RunPanels(Vertical):
    """One large chart over two small ones. Set the attributes, then call `redraw`."""

    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self.uncertainty: Uncertainty | None = None
        self.approximation: Approximation | None = None
        self.pins: list[Result] = []
        self.logarithmic = self.next_wave = False
        self.cursor: int | None = None
        self.zoomed: int | None = None
        self.panels = [ChartPanel(classes="main"), ChartPanel(), ChartPanel()]

    def compose(self) -> ComposeResult:
        yield self.panels[0]
        with Horizontal(classes="pair"):
            yield from self.panels[1:]
        yield Static(classes="pins")

    def redraw(self) -> None:
        """Show the result as it is now to be seen."""
        zoomed = self.zoomed
        table = self.query_one(".pins", Static)
        self.set_class(bool(self.pins), "pinned")
        self.set_class(zoomed is not None, "zoomed")
        self.set_class(bool(zoomed), "zoomed-small")
        for number, panel in enumerate(self.panels):
            panel.set_class(zoomed not in (None, number), "away")
        if self.result is None:
            return
        if self.cursor is not None:
            self.cursor = min(max(self.cursor, 0), self.result.scenario.days)
        charts = run_charts(
            self.result,
            pins=self.pins,
            uncertainty=self.uncertainty,
            approximation=self.approximation,
            log=self.logarithmic,
            cursor=self.cursor,
            next_wave=self.next_wave,
        )
        for panel, chart in zip(self.panels, charts, strict=True):
            panel.show(chart)
        if self.pins:
            table.update(
                render_table(pin_table(self.result, self.pins), app_state(self).appearance)
            )

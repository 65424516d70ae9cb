"""The charts of an explorer, and the ways of looking at them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from textual.app import ComposeResult
from textual.containers import Grid, Vertical
from textual.widget import Widget
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.views.run_pages import (
    COLUMNS,
    MAP,
    PANELS,
    STRIP,
    USUAL_ROWS,
    Page,
    alone,
    pages,
)
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.panel import Panel
from rebound_tui.app.widgets.patch_map import MapPanel
from rebound_tui.app.widgets.timing_strip import TimingStrip
from rebound_tui.presentation.builders.cropping import Days, active_days, next_wave_days
from rebound_tui.presentation.builders.patch_map import Measure, patch_map
from rebound_tui.presentation.builders.replicate_charts import has_replicates, with_replicates
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_tables import pin_table
from rebound_tui.presentation.terminal.text import render_table
from simulation.models.sirs.theory import Approximation
from simulation.results.result import Result

if TYPE_CHECKING:
    from simulation import Ensemble, Uncertainty

_AROUND = 2  # rows of the screen that the tabs and the footer take


def form_width(screen_width: int) -> int:
    """The columns that an explorer's form takes."""
    return 36 if screen_width >= 130 else min(29, screen_width // 2)


class RunPanels(Vertical):
    """A form beside a page of panels, over the table of pins. Set the attributes, then `redraw`."""

    def __init__(self, form: Widget) -> None:
        super().__init__()
        self.result: Result | None = None
        self.uncertainty: Uncertainty | None = None
        self.ensemble: Ensemble | None = None
        self.approximation: Approximation | None = None
        self.pins: list[Result] = []
        self.logarithmic = False
        self.days: Literal["waves", "next wave", "all"] = "waves"
        self.difference = False
        self.cursor: int | None = None
        self.page = "overview"
        self.zoomed: str | None = None  # the name of a panel
        self.measure: Measure = "change"  # that colours the map
        self.strip = TimingStrip(name=STRIP)
        self._map = MapPanel(name=MAP)
        own: dict[str, Panel] = {STRIP: self.strip, MAP: self._map}
        self._panels = {
            name: own[name] if name in own else ChartPanel(name=name, classes="tight")
            for name in PANELS
        }
        self._form = form
        self._grid = Grid(form, *self._panels.values())
        self._rows_above = 3
        self._table = Static(classes="pins")
        self._laid_out: tuple[Page, int] = ([], 0)

    def compose(self) -> ComposeResult:
        yield self._grid
        yield self._table

    @property
    def _room(self) -> tuple[int, int]:
        """The room for charts, from the screen's size, which is known before the widget's own."""
        width, height = self.app.size
        pins = len(self.pins) + 2 if self.pins else 0
        return width - form_width(width), height - _AROUND - self._rows_above - pins

    @property
    def rows_to_spare(self) -> int:
        """The most rows that an answer can take, beside a form, a chart and the strip."""
        return self._room[1] + self._rows_above - USUAL_ROWS

    def make_room(self, rows_above: int) -> None:
        """Keep to the room that an answer of so many rows leaves."""
        self._rows_above = rows_above
        self.on_resize()

    @property
    def pages(self) -> dict[str, Page]:
        """The pages that the run has at this size."""
        return pages(self.result, *self._room) if self.result else {}

    @property
    def on_the_page(self) -> list[str]:
        """The names of the present page's panels."""
        return [name for row in self.pages.get(self.page, ()) for name in row.panels]

    @property
    def day(self) -> int:
        """The cursor's day, or else that of the peak that the verdict is about."""
        if self.cursor is not None or self.result is None:
            return self.cursor or 0
        outcomes = self.result.run.outcomes
        later = self.result.change["next_peak"] is not None
        return round((outcomes.next_peak if later else outcomes.highest).day)

    @property
    def is_plain(self) -> bool:
        """Whether the first charts are showing, as they do at the start."""
        changed = self.zoomed or self.difference or self.cursor is not None
        changed = changed or self.days != "waves"
        return self.page == "overview" and not changed

    def on_resize(self) -> None:
        if self.result and self._laid_out[0] and self._layout() != self._laid_out:
            self.redraw()

    def _layout(self) -> tuple[Page, int]:
        """The present page, and the width of the form."""
        available = self.pages
        while self.page not in available:  # with more room, "why 2" is part of "why"
            self.page = self.page.rpartition(" ")[0] or "overview"
            self.zoomed = None
        page = alone(self.zoomed) if self.zoomed else available[self.page]
        return page, form_width(self.app.size.width)

    def _lay_out(self, page: Page, width: int) -> None:
        self._laid_out = page, width
        spans = {
            name: span for row in page for name, span in zip(row.panels, row.spans, strict=True)
        }
        self._grid.styles.grid_rows = " ".join(row.height for row in page)
        self._grid.styles.grid_columns = f"{width}{' 1fr' * COLUMNS}"
        self._form.styles.row_span = max(sum(not row.under_form for row in page), 1)
        for name, panel in self._panels.items():
            panel.display = name in spans
            panel.styles.column_span = spans.get(name, 1)

    def _shown_days(self, result: Result) -> Days | None:
        """The days to draw: wide enough for the run, each pin, and the cursor. None is all."""
        if self.days == "next wave" and (days := next_wave_days(result)):
            return days
        each = [active_days(one) for one in (result, *self.pins)]
        if self.days == "all" or None in each:
            return None
        ends = [end for days in each if days for end in days]
        if self.cursor is not None and not min(ends) <= self.cursor <= max(ends):
            return None
        return min(ends), max(ends)

    def redraw(self) -> None:
        """Show the result as it is now to be seen. Panels that are out of sight cost nothing."""
        result = self.result
        self.set_class(bool(self.pins), "pinned")
        if result is None:
            return
        if self.cursor is not None:
            self.cursor = min(max(self.cursor, 0), result.scenario.days)
        if (layout := self._layout()) != self._laid_out:
            self._lay_out(*layout)
        page, _ = layout
        shown = {name: self._panels[name] for row in page for name in row.panels}
        if MAP in shown:
            self._map.show(patch_map(result, self.measure, self.day))
        if drawn := {name: one for name, one in shown.items() if isinstance(one, ChartPanel)}:
            names = [result.model.main_series[0] if name == "main" else name for name in drawn]
            charts = run_charts(
                result,
                names,
                pins=self.pins,
                uncertainty=self.uncertainty,
                approximation=self.approximation,
                log=self.logarithmic,
                cursor=self.cursor,
                days=self._shown_days(result),
                difference=self.difference,
            )
            for panel, name, chart in zip(drawn.values(), names, charts, strict=True):
                if self.ensemble and has_replicates(name) and not self.difference:
                    chart = with_replicates(chart, name, result, self.ensemble)
                panel.show(chart)
        if self.pins:
            table = pin_table(result, self.pins, wide=self.app.size.width >= 110)
            self._table.update(render_table(table, app_state(self).appearance))

"""The Pareto view: a shortlist or the whole front, with the selected strategy's curves."""

import shlex
from typing import ClassVar

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import DataTable

from rebound_tui.app.dialogs.caps import CapsDialog
from rebound_tui.app.dialogs.optimise import OptimiseDialog
from rebound_tui.app.jobs import Job
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.messages import ShowScenario, StatusChanged
from rebound_tui.app.views import pareto_rows
from rebound_tui.app.views.base import View
from rebound_tui.app.views.exporting import export_screen, export_sweep
from rebound_tui.app.widgets.answer import AnswerLines
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.sorted_table import SORT_ACTIONS, SortedTable
from rebound_tui.presentation.builders import (
    axis_words,
    front_tables,
    sweep_charts,
)
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.words import capitalised
from rebound_tui.presentation.descriptions.words import answer, labelled
from rebound_tui.presentation.terminal.text import render_phrase
from simulation import Fit, Sweep, UncertainFront, front_uncertainty, simulate
from simulation.errors import ReboundError
from simulation.models import model_type
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.search.evaluate import objective_column
from simulation.search.shortlist import DEFAULT_SIZE, Shortlist, make_shortlist
from simulation.search.table import Row

_EMPTY = "No sweep yet. Press 3 to run or open one, or s to search for one best campaign."
_RUNNING = "The sweep is running. Its shortlist will appear here when it ends."
_CHECKING = "Running the best strategies for twice the days, to see that they hold…"


class ParetoView(View):
    """Shows the app's latest sweep."""

    ACTIONS = (
        Action("turn(1)", "The whole front, or the shortlist", "front"),
        Action("caps", "Limit the beds, or the deaths", "beds"),
        Action("assume", "Go to the next assumption", "assume"),
        *SORT_ACTIONS,
        Action("zoom", "The front alone, or every strategy"),
        Action("start", "Search for one best campaign", "search"),
        Action("export", "Export a report or data"),
        Action("icu", "Switch between the fronts of cases and of ICU"),
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "load", "show it", key_display="enter", priority=True),
        *bindings(ACTIONS),
    ]

    def __init__(self) -> None:
        super().__init__(id="pareto")
        self.answer = AnswerLines()
        self.table = SortedTable("rank")
        self.table.labelled = ("rank",)
        self.scatter = ChartPanel()
        self.preview = ChartPanel(classes="preview")
        self._opened: Sweep | None = None  # the app's, before any caps of this view
        self._capped: Sweep | None = None
        self.sweep: Sweep | None = None  # the part of it that is shown: one assumption
        self.whole = False
        self.by_icu = False
        self.front_only = False
        self._front: list[Row] = []
        self._shortlist: Shortlist | None = None  # None while its runs are under way
        self._front_of: tuple[Sweep, str, Fit | None] | None = None
        self._previewing = Job(self, "preview", lambda error: self.preview.show(None, str(error)))
        self._shortlisting = Job(self, "shortlist", self._failed)
        self._rerunning = Job(self, "front draws", self._failed)

    def compose(self) -> ComposeResult:
        yield self.answer
        with Container(classes="body"):
            yield self.table
            yield Container(self.scatter, self.preview, classes="pair")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.sweep is None:
            return action in ("start", "export")
        if action == "assume":
            return bool(self.sweep.assumed)
        if action == "icu":
            return "icu" in model_type(self.sweep.scenario).series
        return True

    @property
    def objectives(self) -> tuple[str, ...]:
        """The sweep's own, with the peak of ICU in place of that of cases if it is asked for."""
        if self.sweep is None:
            return ()
        names = self.sweep.objectives()
        if not self.by_icu:
            return names
        return (self.peak, *(name for name in names if name not in self.sweep.peak_objectives))

    @property
    def peak(self) -> str:
        """The peak of cases or of ICU that the sweep is judged by."""
        return self.sweep.peak_objectives[self.by_icu] if self.sweep else "next_peak"

    def enter(self) -> None:
        self.screen.set_focus(self.table)
        self.redraw()

    def status(self) -> str:
        if self.sweep is None:
            return ""
        return f"{self.sweep.scenario.name} · {len(self.sweep.rows):,} " + (
            "strategies" if self.sweep.complete else "(partial)"
        )

    def command(self) -> str | None:
        if self.sweep is None:
            return None
        more = ["--posterior", self.app_state.fit_folder] if self._uncertain() else []
        if self._opened and self.sweep.caps != self._opened.caps:
            for cap in axis_words.cap_flags(self.sweep.caps) or ["none"]:
                more += ["--cap", cap]
        for name, value in self.sweep.assumed.items():
            more += ["--assume", f"{name}={value:.12g}"]
        if self.whole:
            more += ["--rows", "0"]
        return shlex.join(
            [
                "rebound",
                "pareto",
                str(self.sweep.folder),
                "--objectives",
                ",".join(self.objectives),
                *more,
            ]
        )

    def action_export(self) -> None:
        if self.sweep:
            export_sweep(self, self.sweep, self.command(), self.objectives, self._front)
        else:
            export_screen(self)

    def _uncertain(self) -> bool:
        return bool(self.sweep and self.app_state.fit_for(self.sweep.scenario))

    def redraw(self) -> None:
        sweep = self.app_state.sweep
        fit = self.app_state.fit
        self.set_class(sweep is None, "empty")
        if sweep is None:
            self.answer.show(answer(labelled("Shortlist", "The best campaigns of a sweep.")))
            self.scatter.show(None, _RUNNING if self.app_state.is_sweeping else _EMPTY)
            self.can_focus = True
            self.screen.set_focus(self if self.display else self.screen.focused)
            return
        if sweep is not self._opened or self._capped is None or self.sweep is None:
            self._opened = self._capped = sweep
            self.sweep = sweep.under()
            self.by_icu = False
            self._list(whole=False)
            self.refresh_bindings()
        part = self.sweep
        objectives = self.objectives
        if self._front_of != (part, self.peak, fit):
            self._front_of = (part, self.peak, fit)
            self._front = part.front(objectives)
            self._shortlist = None
            capped = self._capped
            self._shortlisting.request(
                lambda _: make_shortlist(capped, DEFAULT_SIZE, objectives, part.assumed),
                self._show_shortlist,
            )
            self._rerunning.forget()
            if fit and self._uncertain():
                self._rerunning.request(
                    lambda cancel: front_uncertainty(part, fit, objectives, cancel=cancel),
                    self._show_draws,
                )
        self._fill()
        self.post_message(StatusChanged())

    def _list(self, whole: bool) -> None:
        """Choose between the shortlist and the whole front. Both open on the fewest deaths."""
        self.whole = whole
        self.set_class(not whole, "shortlist")
        first = "deaths" if "deaths" in self.objectives else self.objectives[0]
        self.table.sort_by(objective_column(first) if whole else "rank")

    def on_resize(self) -> None:
        if self.sweep and self.display:
            self.redraw()

    def _fill(self) -> None:
        sweep = self.sweep
        appearance = self.app_state.appearance
        if sweep is None:
            return
        front = f"{sweep.scenario.care_name} front" if self.by_icu else "front"
        size = len(self._front)
        if self.whole:
            rows = self._front
            columns = front_tables.front_columns(sweep, self.objectives, self._uncertain())
            title = f"{capitalised(front)}: {size}"
            legend = front_tables.front_key(sweep, rows, self.objectives)
            spare = ["doses_unused", "target", *(n for n in columns if n.startswith("priority"))]
        else:
            shortlist = self._shortlist
            rows = pareto_rows.listed(sweep, shortlist, self._front) if shortlist else []
            columns = front_tables.shortlist_columns(sweep, self.objectives, self._uncertain())
            title = f"Shortlist, of {size} on the {front}" if size else "No front"
            legend = "Late by: days of delay that make little difference"
            spare = ["slip_days", "duration"]
        self.table.spare = (*spare, "rate", "doses", "highest_icu")
        self.table.show(
            columns,
            rows,
            lambda row, name: render_phrase(front_tables.front_cell(sweep, row, name), appearance),
        )
        conditions = [
            axis_words.settings(sweep.assumed),
            *axis_words.caps(sweep.scenario, sweep.caps),
        ]
        self.table.border_title = Text(
            appearance.text(" · ".join(filter(None, [title, *conditions])))
        )
        self.table.border_subtitle = Text(legend)
        self._select()

    def _refill(self) -> None:
        """Show the same rows with more known of them."""
        cursor = self.table.cursor_row
        self._fill()
        self.table.move_cursor(row=cursor, animate=False)

    def _show_shortlist(self, shortlist: Shortlist) -> None:
        self._shortlist = shortlist
        self._refill()
        self.answer.fit()

    def _show_draws(self, rerun: UncertainFront) -> None:
        self._front = rerun.front
        self._refill()
        if rerun.warnings:
            self.app_state.say("\n".join(rerun.warnings), seconds=10)

    def _failed(self, error: ReboundError) -> None:
        self.app_state.say(error, error=True)

    def on_data_table_row_highlighted(self) -> None:
        self._select()

    def _select(self) -> None:
        sweep = self.sweep
        row = self.table.selected
        if sweep is None:
            return
        if self._shortlist:
            self.answer.show(pareto_rows.about(sweep, self._shortlist, row))
        else:
            self.answer.show(answer(labelled("Shortlist", _CHECKING)))
        self.scatter.show(
            sweep_charts.scatter(
                sweep, self.objectives, self._front, selected=row, front_only=self.front_only
            )
        )
        if row is None:
            self._previewing.forget()
            self.preview.show(None, "No strategy to show." if self._shortlist else "Checking…")
        else:
            self._previewing.request(
                lambda _: simulate(sweep.scenario_for(row)), self._show_preview
            )

    def _show_preview(self, result: Result) -> None:
        self.preview.show(run_charts(result)[self.by_icu])

    def on_chart_panel_clicked(self, event: ChartPanel.Clicked) -> None:
        if event.panel is self.scatter and (rows := self.table.records):
            drawn = (self.objectives * 2)[:2]
            axes = zip((event.drawing.x, event.drawing.y), drawn, event.at, strict=True)
            apart = np.hypot(
                *(
                    axis.place([row[objective_column(name)] for row in rows]) - at
                    for axis, name, at in axes
                )
            )
            self.table.move_cursor(row=int(np.nan_to_num(apart, nan=9).argmin()), animate=False)

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        self.action_load()

    def action_load(self) -> None:
        if self.sweep and (row := self.table.selected):
            self._load(self.sweep.scenario_for(row))

    def _load(self, scenario: Scenario | None) -> None:
        if scenario:
            self.post_message(
                ShowScenario(
                    scenario, str(self.sweep.folder) if self.sweep else None, strategy=True
                )
            )

    def action_order(self, step: int) -> None:
        self.table.order(step)

    def action_turn(self, step: int) -> None:
        self._list(not self.whole)
        self._fill()

    def action_caps(self) -> None:
        def capped(sweep: Sweep | None) -> None:
            if sweep and self.sweep and self._capped is asked:
                self._capped = sweep
                self.sweep = sweep.under(self.sweep.assumed)
                self._list(whole=False)
                self.redraw()

        if asked := self._capped:
            self.app.push_screen(CapsDialog(asked), capped)

    def action_assume(self) -> None:
        if self._capped and self.sweep:
            cases = self._capped.grid.assumptions
            following = (cases.index(dict(self.sweep.assumed)) + 1) % len(cases)
            self.sweep = self._capped.under(cases[following])
            self.redraw()

    def action_icu(self) -> None:
        was = self.peak
        self.by_icu = not self.by_icu
        if self.table.sort_key == f"{was}_change":
            self.table.sort_key = f"{self.peak}_change"
        self.redraw()

    def action_zoom(self) -> None:
        self.front_only ^= True
        self._select()

    def action_start(self) -> None:
        scenario = (
            self.sweep.scenario
            if self.sweep
            else self.app_state.documents[self.app_state.model].scenario
        )
        self.app.push_screen(
            OptimiseDialog(scenario, self.sweep.caps if self.sweep else {}), self._load
        )

"""The sweep view: set a search or a grid, run it, and watch the front grow."""

import shlex
import time
from collections.abc import Callable
from threading import Event
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from rebound_tui.app.dialogs.path import expanded, result_dialog
from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.messages import StatusChanged, SweepReady
from rebound_tui.app.views import sweep_plan
from rebound_tui.app.views.base import View
from rebound_tui.app.views.exporting import export_screen, export_sweep
from rebound_tui.app.views.sweep_plan import ReadySweep
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.progress import progress_line
from rebound_tui.app.widgets.settings import Settings
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import search_words, sweep_charts
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.words import verdict
from rebound_tui.presentation.terminal.text import render_verdict
from simulation import Sweep, open_sweep
from simulation.errors import InputError, ReboundError
from simulation.formats.stored.outputs import SWEEP
from simulation.scenario import Scenario
from simulation.search.sweep import run_sweep
from simulation.support.progress import Progress

_CHART_SECONDS = 1.0  # between redraws of the growing scatter
_EMPTY = "Press s to start, or o to open a sweep's folder."


class SweepView(View):
    """Sweeps the scenario of the explorer last visited. It runs on while other views are shown."""

    ACTIONS = (
        Action("start", "Start or resume the search", "start"),
        Action("back", "Stop, keeping what is done"),
        Action("open", "Open a sweep's folder", "open"),
        Action("export", "Export a report or data"),
    )
    BINDINGS: ClassVar[list[BindingType]] = bindings(ACTIONS)

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(id="sweep")
        self.scenario = scenario
        self.plan: ReadySweep | None = None
        self.form = Settings(
            "Sweep",
            sweep_plan.rows(scenario, {}),
            {"method": sweep_plan.METHODS},
            check=lambda values: sweep_plan.check(self.scenario, values),
        )
        self.panels = (ChartPanel(), ChartPanel())
        self._planning = Job(self, "plan", self._unplanned)
        self._sweeping = Job(self, "sweep", self._failed)
        self._shown: Sweep | None = None
        self._growing: list[Chart] | None = None  # set by the sweep's thread, drawn with progress

    def compose(self) -> ComposeResult:
        yield Static(classes="verdict", markup=False)
        with Horizontal(classes="body"):
            with Vertical(classes="side"):
                yield self.form
                yield Static(classes="plan", markup=False)
            yield Vertical(*self.panels)

    def on_mount(self) -> None:
        self.query_one(".plan").border_title = "Plan"
        self._draw([])

    def enter(self) -> None:
        self.screen.set_focus(self.form.fields)
        scenario = self.app_state.documents[self.app_state.model].scenario
        if scenario.model != self.scenario.model:
            self.form.values.clear()
        self.scenario = scenario
        self.on_settings_changed()
        self.redraw()

    def status(self) -> str:
        return self.scenario.name

    def command(self) -> str | None:
        if self.plan is None:
            return f"rebound pareto {shlex.quote(str(self._shown.folder))}" if self._shown else None
        return self.app_state.documents[self.scenario.model].command("sweep", *self.plan.flags)

    def action_export(self) -> None:
        if self._shown:
            export_sweep(self, self._shown)
        else:
            export_screen(self)

    def on_settings_changed(self) -> None:
        scenario = self.scenario
        values = dict(self.form.values)
        self.plan = None
        if not self.form.fields.errors:
            self.form.describe(sweep_plan.rows(scenario, values))
        self._planning.request(lambda _: ReadySweep.of(scenario, values), self._planned)

    def _planned(self, plan: ReadySweep) -> None:
        self.plan = plan
        appearance = self.app_state.appearance
        grid = plan.sweep.grid
        campaign = self.scenario.campaign
        if not self.form.values.get("starts") and not self.form.fields.errors:
            self.form.describe(sweep_plan.rows(self.scenario, self.form.values, grid))
        seconds = plan.sweep.seconds(plan.workers)
        advice = map(sweep_plan.in_app_terms, plan.sweep.advice(plan.workers))
        lines = [
            Text(f"{len(grid):,} {'runs' if grid.assumptions[1:] else 'strategies'}", "bold"),
            Text(f"about {numbers.duration(seconds)}, {plan.sweep.model.engine} engine", "bold"),
            *(Text(one, appearance.colour("warn")) for one in advice),
            Text(appearance.text(plan.axes())),
            *([Text(f"{campaign.policy} policy")] if hasattr(campaign, "policy") else []),
            Text(appearance.text(plan.folder), appearance.colour("baseline")),
        ]
        self.query_one(".plan", Static).update(Text("\n").join(lines))

    def _unplanned(self, error: ReboundError) -> None:
        problems = error.problems if isinstance(error, InputError) else [str(error)]
        cause = "\n".join(map(sweep_plan.in_app_terms, problems))
        self.query_one(".plan", Static).update(
            Text(self.app_state.appearance.text(cause), self.app_state.appearance.colour("bad"))
        )

    def _headline(self, text: Text) -> None:
        self.query_one(".verdict", Static).update(text, layout=False)

    def redraw(self) -> None:
        appearance = self.app_state.appearance
        sweep = self._shown
        if self._sweeping.busy:
            self._headline(
                progress_line(self.progress, appearance) if self.progress else Text("Starting…")
            )
        elif sweep:
            word, role, then = (
                ("DONE", "good", "4 shows the shortlist")
                if sweep.complete
                else ("PARTIAL", "warn", "4 shows the shortlist so far")
            )
            if sweep.nearest_miss():
                word = "NOTHING FEASIBLE"
                role = "bad"
                then = "4 shows the nearest miss"
            summary = search_words.sweep_summary(sweep).removeprefix("Partial: ")
            self._headline(
                render_verdict(
                    verdict(word, role, f"{sweep.scenario.name}: {summary}", then), appearance
                )
            )
        else:
            self._headline(
                Text(
                    appearance.text(
                        f"Find the best campaigns for {self.scenario.name}: s starts the sweep."
                    )
                )
            )
        for panel in self.panels:
            panel.show(panel.chart, _EMPTY)

    def _draw(self, charts: list[Chart]) -> None:
        self.panels[1].display = len(charts) > 1
        for panel, chart in zip(self.panels, [*charts, None, None], strict=False):
            panel.show(chart, "Waiting for the first results…" if self._sweeping.busy else _EMPTY)

    def action_start(self) -> None:
        if self._sweeping.busy:
            self.app_state.say("A sweep is running. Esc stops it.")
            return
        scenario = self.scenario
        values = dict(self.form.values)
        progress = throttled(self._progressed)
        drawn = 0.0

        def watch(so_far: Callable[[], Sweep]) -> None:
            nonlocal drawn
            if time.monotonic() > drawn:
                began = time.monotonic()
                self._growing = sweep_charts.overview(so_far())
                drawn = began + max(_CHART_SECONDS, 20 * (time.monotonic() - began))

        def work(cancel: Event) -> tuple[Sweep, list[Chart]]:
            plan = ReadySweep.of(scenario, values)
            sweep = run_sweep(plan.sweep, plan.folder, plan.workers, progress, cancel, watch)
            return sweep, sweep_charts.overview(sweep)

        self._sweeping.request(work, self._finished)
        self.redraw()
        self._draw([])

    def _progressed(self, state: Progress) -> None:
        if self._sweeping.busy and self.is_attached:
            self.progress = state
            self._headline(progress_line(state, self.app_state.appearance))
            if growing := self._growing:
                self._growing = None
                self._draw(growing)
            self.post_message(StatusChanged())

    def _finished(self, answer: tuple[Sweep, list[Chart]]) -> None:
        self._shown = answer[0]
        self.progress = None
        self._growing = None
        self._draw(answer[1])
        self.redraw()
        self.post_message(SweepReady(answer[0]))

    def _failed(self, error: ReboundError) -> None:
        self.progress = None
        appearance = self.app_state.appearance
        self._headline(render_verdict(verdict("STOPPED", "bad", str(error)), appearance))
        self._draw([])
        self.app_state.say(error, error=True)
        self.post_message(StatusChanged())

    def action_back(self) -> None:
        self._sweeping.cancel()

    def action_open(self) -> None:
        def read(folder: str) -> tuple[Sweep, list[Chart]]:
            sweep = open_sweep(expanded(folder))
            return sweep, sweep_charts.overview(sweep)

        def chosen(folder: str | None) -> None:
            if folder:
                self._sweeping.request(lambda _: read(folder), self._finished)

        if self._sweeping.busy:
            self.app_state.say("A sweep is running. Esc stops it.")
            return
        self.app.push_screen(result_dialog(SWEEP), chosen)

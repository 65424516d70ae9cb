"""The Fit view: choose observations, watch the calibration, and adopt it."""

import datetime as dt
import functools
import shlex
from collections.abc import Callable, Sequence
from threading import Event
from typing import ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Static

from rebound_tui.app.dialogs.columns import choose_table
from rebound_tui.app.dialogs.path import expanded, result_dialog
from rebound_tui.app.dialogs.priors import PriorsDialog
from rebound_tui.app.document import Document, file_stem
from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.messages import FitAdopted
from rebound_tui.app.views import fit_settings
from rebound_tui.app.views.base import View
from rebound_tui.app.views.exporting import export_fit, export_screen
from rebound_tui.app.views.fit_panels import FitPanels
from rebound_tui.app.views.fit_settings import PRESET, REGIONS, SIRS
from rebound_tui.app.widgets.progress import progress_line
from rebound_tui.app.widgets.settings import Settings
from rebound_tui.presentation.builders import fits
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.descriptions.words import verdict
from rebound_tui.presentation.terminal.text import render_table, render_verdict
from simulation import Fit, calibrate, load_scenario, open_fit
from simulation.errors import Cancelled, InputError, ReboundError
from simulation.formats.stored.outputs import FIT
from simulation.inference.problem import planned_priors
from simulation.scenario import MetapopScenario
from simulation.scenario.fitting import Prior
from simulation.support.progress import Progress

_TALL = 36  # lines, under which the warnings below the estimates are out of sight
_PURPOSE = "Fit a scenario to reported cases, admissions or deaths, and see how sure it is."
_EMPTY = (
    "Press f to choose a file of observations and s to start the fit, or o to open a fit's folder."
)


class FitView(View):
    """The view of a calibration, which runs on while other views are shown."""

    ACTIONS = (
        Action("browse", "Choose the observations", "file"),
        Action("start", "Start the fit", "start"),
        Action("back", "Stop the fit"),
        Action("priors", "Edit the priors", "priors"),
        Action("turn(1)", "Next charts"),
        Action("adopt", "Use this fit in the charts", "use it"),
        Action("open", "Open a fit's folder", "open"),
        Action("export", "Export a report or data"),
        Action("drop", "Stop using the fit"),
    )
    BINDINGS: ClassVar[list[BindingType]] = bindings(ACTIONS)

    def __init__(self) -> None:
        super().__init__(id="fit")
        self.form = Settings("Fit", fit_settings.rows(PRESET), fit_settings.CHOICES)
        self.panels = FitPanels()
        self.fit: Fit | None = None
        self.folder = ""
        self.priors: Sequence[Prior] = ()  # that the next fit would use
        self._edited: dict[str, Sequence[Prior]] = {}  # by the choice of scenario
        self._unfinished = ""  # the folder of a fit that was stopped, to go on from
        self._fitting = Job(self, "fit", self._failed)
        self._planning = Job(self, "priors", self._failed)

    def compose(self) -> ComposeResult:
        yield Static(classes="verdict", markup=False)
        with Horizontal(classes="body"):
            yield self.form
            yield self.panels
        yield VerticalScroll(Static(), classes="estimates")

    def enter(self) -> None:
        self.screen.set_focus(self.form.fields)
        # The plain preset has no dates to match observations with, so its dated twin stands in.
        regions = self.app_state.documents["metapop"]
        plain_preset = regions.source == "spain" and not regions.source.flags()
        undated_preset = plain_preset and not regions.scenario.start_date
        self.form.describe(fit_settings.rows(PRESET if undated_preset else REGIONS))
        self.redraw()
        self._show_priors()

    def status(self) -> str:
        return "a fit is in use" if self.app_state.fit else ""

    def _document(self) -> Document:
        choice = self.form.get("scenario")
        document = self.app_state.documents["sirs" if choice == SIRS else "metapop"]
        if choice == PRESET and isinstance(document.scenario, MetapopScenario):
            geography = {f"region.{name}": value for name, value in document.scenario.region}
            document = Document(load_scenario(PRESET).with_values(geography), PRESET)
        if edited := self._edited.get(choice):
            return document.variant(document.scenario.with_values({"fit.priors": edited}))
        return document

    def _plan(self, then: Callable[[], None], quietly: bool = False) -> None:
        """Find the priors of the next fit. Faults in the form may wait until that is started."""
        document = self._document()
        file = self.form.get("file")
        arguments = fit_settings.arguments(self.form.values)

        def work(_: Event) -> Sequence[Prior]:
            try:
                path = expanded(file) if file else None
                return planned_priors(document.scenario, path, **arguments)
            except InputError:
                if quietly:
                    return ()
                raise

        def done(priors: Sequence[Prior]) -> None:
            self.priors = priors
            then()

        self._planning.request(work, done)

    def _show_priors(self) -> None:
        if self.fit is None and self.form.get("file"):
            self._plan(self._draw_tables, quietly=True)

    def on_settings_changed(self, event: Settings.Changed) -> None:
        event.stop()
        self._show_priors()

    def action_priors(self) -> None:
        def chosen(priors: Sequence[Prior] | None) -> None:
            if priors is not None:
                self._edited[self.form.get("scenario")] = priors
                self.app_state.say(f"s fits with {'these' if priors else 'its own'} priors.")
                self._show_priors()

        def edit() -> None:
            if self.display:
                self.app.push_screen(PriorsDialog(self._document().scenario, self.priors), chosen)

        self._plan(edit)

    def action_turn(self, step: int) -> None:
        self.panels.turn()

    def command(self) -> str | None:
        if not (file := self.form.get("file")):
            return (
                shlex.join(["rebound", "run", self.folder, "--posterior", self.folder])
                if self.fit
                else None
            )
        return self._document().command(
            "calibrate",
            file,
            *fit_settings.flags(self.form.values),
            "--out",
            self.form.values.get("folder") or self.folder or "fit",
        )

    def action_export(self) -> None:
        if self.fit:
            export_fit(self, self.fit, self.form.get("file"))
        else:
            export_screen(self)

    def _headline(self, text: Text) -> None:
        self.query_one(".verdict", Static).update(text, layout=False)

    def redraw(self) -> None:
        fit = self.fit
        self.panels.show(fit_charts(fit) if fit else [], _EMPTY)
        self._draw_tables()
        if fit and not self._fitting.busy:
            self._headline(render_verdict(fits.fit_verdict(fit), self.app_state.appearance))
        elif not self._fitting.busy:
            self._headline(Text(_PURPOSE))

    def _draw_tables(self) -> None:
        appearance = self.app_state.appearance
        box = self.query_one(".estimates")
        box.display = bool(self.fit or self.priors)
        parts: list[RenderableType] = []
        if fit := self.fit:
            tables = (*fits.forecast_tables(fit), fits.fit_table(fit))
            parts += [render_table(table, appearance) for table in tables]
            parts += [Text(appearance.text(one), appearance.colour("warn")) for one in fit.warnings]
            box.border_title = Text(appearance.text(self.folder))
            box.border_subtitle = "in use" if self.app_state.fit is fit else "A uses this fit"
        elif self.priors:
            parts.append(render_table(fits.prior_table(self.priors), appearance))
            box.border_title = "Priors"
            box.border_subtitle = "P edits them"
        box.query_one(Static).update(Group(*parts))

    def action_browse(self) -> None:
        scenario = self._document().scenario
        if not isinstance(scenario, MetapopScenario):  # its ages and encoding serve SIRS too
            scenario = self.app_state.documents["metapop"].scenario
        if isinstance(scenario, MetapopScenario):
            chosen = functools.partial(self.form.put, "file")
            choose_table(self.app, "Choose the observations", "observations", scenario, chosen)

    def _free(self) -> bool:
        if self._fitting.busy:
            self.app_state.say("A fit is running. Esc stops it.")
        return not self._fitting.busy

    def action_start(self) -> None:
        if not (file := self.form.get("file")):
            self.action_browse()
            return
        scenario = self._document().scenario
        arguments = fit_settings.arguments(self.form.values)
        quick = self.form.get("quick") == "yes"
        folder = (
            self.form.values.get("folder")
            or self._unfinished
            or f"fits/{file_stem(scenario)}-{dt.datetime.now():%Y%m%d-%H%M%S}"
        )
        progress = throttled(self._progressed)

        def work(cancel: Event) -> tuple[Fit, str]:
            fit = calibrate(
                scenario,
                expanded(file),
                expanded(folder),
                quick=quick,
                progress=progress,
                cancel=cancel,
                **arguments,
            )
            return fit, folder

        if self._free():
            self._unfinished = folder
            self._headline(Text("Starting…"))
            self._fitting.request(work, self._finished)

    def _progressed(self, state: Progress) -> None:
        if self._fitting.busy and self.is_attached:
            self._headline(progress_line(state, self.app_state.appearance))

    def _finished(self, answer: tuple[Fit, str]) -> None:
        self.fit, self.folder = answer
        self._unfinished = ""
        self.redraw()
        if not self.display:
            self.app_state.say("The fit is done: press 5.", seconds=10)
        elif self.fit.warnings and self.size.height < _TALL:
            self.app_state.say("\n".join(self.fit.warnings), seconds=10)

    def _failed(self, error: ReboundError) -> None:
        appearance = self.app_state.appearance
        cause = fit_settings.in_the_forms_words(error)
        role = "warn" if isinstance(error, Cancelled) else "bad"
        self._headline(render_verdict(verdict("STOPPED", role, str(cause)), appearance))
        if len(cause) > 2 * self.size.width - 20 or not self.display:
            self.app_state.say(cause, error=True)

    def action_back(self) -> None:
        self._fitting.cancel()

    def action_adopt(self) -> None:
        if self.fit is None:
            self.app_state.say("There is no fit to use yet.")
        else:
            self.post_message(FitAdopted(self.fit, self.folder))

    def action_drop(self) -> None:
        self.post_message(FitAdopted(None))

    def action_open(self) -> None:
        def chosen(folder: str | None) -> None:
            if folder:
                self._fitting.request(
                    lambda _: (open_fit(expanded(folder)), folder), self._finished
                )

        if self._free():
            self.app.push_screen(result_dialog(FIT), chosen)

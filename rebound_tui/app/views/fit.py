"""The Fit view: choose observations, watch the calibration, and adopt it."""

import datetime as dt
import functools
import shlex
from threading import Event
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from rebound_tui.app.dialogs.columns import choose_table
from rebound_tui.app.dialogs.path import PathDialog, expanded
from rebound_tui.app.document import Document, file_stem
from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.messages import FitAdopted
from rebound_tui.app.views.base import View, key
from rebound_tui.app.views.exporting import export_fit, export_screen
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.form import Row
from rebound_tui.app.widgets.progress import progress_line
from rebound_tui.app.widgets.settings import Settings
from rebound_tui.presentation.builders import fits
from rebound_tui.presentation.descriptions.words import verdict
from rebound_tui.presentation.terminal.text import render_table, render_verdict
from simulation import Fit, calibrate, load_scenario, open_fit
from simulation.errors import Cancelled, InputError, ReboundError
from simulation.scenario import MetapopScenario
from simulation.services.fits import MANIFEST
from simulation.services.scenarios import READINGS
from simulation.support.progress import Progress

_PRESET = "spain-2021"
_ON_SCREEN = "as in view 2"
_EMPTY = "Press b to choose a file of observations and f to fit it, or o to open a fit's folder."
_CHOICES = {
    "scenario": (_ON_SCREEN, _PRESET),
    "series": ("by header", *READINGS),
    "quick": ("no", "yes"),
}
_MENDS = {
    "undated": "{place}: has no dates; give the date of its first value as First date",
    "already_dated": "{place}: has its own dates or days; clear First date",
    "outside_run": "{place}: {spans}; check First date, and the scenario's start date and days",
}


def _rows(scenario: str) -> list[Row]:
    return [
        Row("file", "Observations", "", help="A table of cases, icu or deaths. b browses."),
        Row(
            "first",
            "First date",
            "in the file",
            help="The date of the first value, for a file that has no dates.",
            text="",
        ),
        Row(
            "series",
            "Holds",
            "by header",
            help="What the values are. A lone column with no header is cases.",
        ),
        Row(
            "scenario",
            "Scenario",
            scenario,
            help="Its Calibration group lists the free parameters and their priors.",
        ),
        Row("quick", "Mode only", "no", help="Stop at the best point, with no intervals."),
        Row(
            "folder",
            "Folder",
            "automatic",
            help="Where the draws and the fitted scenario are kept.",
            text="",
        ),
    ]


def _in_the_forms_words(error: ReboundError) -> str:
    """A problem whose mend is a flag of the command, said with this view's rows."""
    first = error.problems[0] if isinstance(error, InputError) else None
    if first is None or first.kind not in _MENDS:
        return str(error)
    return _MENDS[first.kind].format_map(first.fields)


class FitView(View):
    """A calibration runs on while other views are shown."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("b", "browse", "Choose the observations", "browse"),
        key("f", "fit", "Start the fit", "fit"),
        key("c", "cancel", "Cancel the fit", "cancel"),
        key("a", "adopt", "Adopt the fit", "adopt"),
        key("A", "drop", "Drop the adopted fit"),
        key("o", "open", "Open a fit's folder", "open"),
        key("e", "export", "Export a report, data or charts"),
    ]

    def __init__(self) -> None:
        super().__init__(id="fit")
        self.form = Settings("Fit", _rows(_PRESET), _CHOICES)
        self.panels = [ChartPanel() for _ in READINGS]
        self.fit: Fit | None = None
        self.folder = ""
        self._fitting = Job(self, "fit", self._failed)

    def compose(self) -> ComposeResult:
        yield Static(classes="verdict", markup=False)
        with Horizontal(classes="body"):
            yield self.form
            yield Vertical(*self.panels)
        yield Static(classes="estimates")

    def enter(self) -> None:
        self.screen.set_focus(self.form.fields)
        # The plain preset has no dates to match observations with, so its dated twin stands in.
        regions = self.app_state.documents["metapop"]
        plain_preset = regions.source == "spain" and not regions.source.flags()
        undated_preset = plain_preset and not regions.scenario.start_date
        self.form.describe(_rows(_PRESET if undated_preset else _ON_SCREEN))
        self.redraw()

    def status(self) -> str:
        return "fit adopted" if self.app_state.fit else ""

    def _document(self) -> Document:
        regions = self.app_state.documents["metapop"]
        if self.form.get("scenario") == _ON_SCREEN or not isinstance(
            regions.scenario, MetapopScenario
        ):
            return regions
        geography = {f"region.{name}": value for name, value in regions.scenario.region}
        return Document(load_scenario(_PRESET).with_values(geography), _PRESET)

    def _flags(self) -> dict[str, str]:
        values = self.form.values
        series = values.get("series", "")
        return {
            "--data-start": values.get("first", ""),
            "--series": series if series in READINGS else "",
        }

    def command(self) -> str | None:
        if not (file := self.form.get("file")):
            return (
                shlex.join(["rebound", "run", self.folder, "--posterior", self.folder])
                if self.fit
                else None
            )
        flags = [word for pair in self._flags().items() if pair[1] for word in pair]
        if self.form.get("quick") == "yes":
            flags += ["--quick"]
        return self._document().command(
            "calibrate",
            file,
            *flags,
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
        appearance = self.app_state.appearance
        fit = self.fit
        table = self.query_one(".estimates", Static)
        charts = fits.fit_charts(fit) if fit else []
        for number, (panel, chart) in enumerate(
            zip(self.panels, [*charts, None, None, None], strict=False)
        ):
            panel.display = number < max(len(charts), 1)
            panel.show(chart, _EMPTY)
        table.display = fit is not None
        if fit:
            table.update(render_table(fits.fit_table(fit), appearance))
            table.border_title = Text(appearance.text(self.folder))
            table.border_subtitle = "adopted" if self.app_state.fit is fit else "a adopts this fit"
        if not self._fitting.busy:
            self._headline(
                render_verdict(fits.fit_verdict(fit), appearance)
                if fit
                else Text(
                    "Fit the model's rates to observed cases, ICU or deaths, "
                    "and see how sure each answer is."
                )
            )

    def action_browse(self) -> None:
        scenario = self._document().scenario
        if isinstance(scenario, MetapopScenario):
            chosen = functools.partial(self.form.put, "file")
            choose_table(self.app, "Choose the observations", "observations", scenario, chosen)

    def _free(self) -> bool:
        if self._fitting.busy:
            self.app_state.say("A fit is running. c cancels it.")
        return not self._fitting.busy

    def action_fit(self) -> None:
        if not (file := self.form.get("file")):
            self.action_browse()
            return
        scenario = self._document().scenario
        flags = self._flags()
        quick = self.form.get("quick") == "yes"
        folder = (
            self.form.values.get("folder")
            or f"fits/{file_stem(scenario)}-{dt.datetime.now():%Y%m%d-%H%M%S}"
        )
        progress = throttled(self._progressed)

        def work(cancel: Event) -> tuple[Fit, str]:
            first, series = (value or None for value in flags.values())
            fit = calibrate(
                scenario,
                expanded(file),
                expanded(folder),
                data_start=first,
                series=series,
                quick=quick,
                progress=progress,
                cancel=cancel,
            )
            return fit, folder

        if self._free():
            self._headline(Text("Starting…"))
            self._fitting.request(work, self._finished)

    def _progressed(self, state: Progress) -> None:
        if self._fitting.busy and self.is_attached:
            self._headline(progress_line(state, self.app_state.appearance))

    def _finished(self, answer: tuple[Fit, str]) -> None:
        self.fit, self.folder = answer
        self.redraw()
        if self.fit.warnings or not self.display:
            self.app_state.say(
                "\n".join(self.fit.warnings) or "The fit is done: press 5.", seconds=10
            )

    def _failed(self, error: ReboundError) -> None:
        appearance = self.app_state.appearance
        cause = _in_the_forms_words(error)
        role = "warn" if isinstance(error, Cancelled) else "bad"
        self._headline(render_verdict(verdict("STOPPED", role, str(cause)), appearance))
        if len(cause) > 2 * self.size.width - 20 or not self.display:
            self.app_state.say(cause, error=True)

    def action_cancel(self) -> None:
        self._fitting.cancel()

    def action_adopt(self) -> None:
        if self.fit is None:
            self.app_state.say("There is no fit to adopt yet.")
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
            offers = [
                (str(path.parent), "") for path in sorted(expanded("fits").glob(f"*/{MANIFEST}"))
            ]
            self.app.push_screen(
                PathDialog("Open a fit's folder", lambda path: (path / MANIFEST).is_file(), offers),
                chosen,
            )

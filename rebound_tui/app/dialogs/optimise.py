"""The dialog that runs the optimiser."""

import re
from collections.abc import Mapping
from threading import Event

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import FormDialog
from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.widgets.form import Row
from rebound_tui.app.widgets.progress import progress_line
from rebound_tui.app.widgets.settings import Settings
from rebound_tui.presentation.builders import search_words
from rebound_tui.presentation.builders.axis_words import cap_flags
from rebound_tui.presentation.descriptions.words import Answer
from rebound_tui.presentation.terminal.text import render_answer
from simulation import Optimum, optimize
from simulation.errors import InputError, ReboundError
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.search.caps import read_caps, split_caps
from simulation.search.grid_making import read_days
from simulation.search.optimise import DEFAULT_DURATIONS, read_limits
from simulation.search.varied import split_pairs
from simulation.support.progress import Progress

_AUTOMATIC = "automatic"
_READY = "Press Enter to search."


class OptimiseDialog(FormDialog[Scenario]):
    """Answers with the best strategy's scenario, if the user takes it."""

    def __init__(self, scenario: Scenario, caps: Mapping[str, float]) -> None:
        super().__init__()
        self._caps = " ".join(cap_flags(caps)) or "none"
        self.scenario = scenario
        self.found: Optimum | None = None
        self._job = Job(self, "optimise", self._failed)

    def compose(self) -> ComposeResult:
        rows = [
            Row(
                "goal",
                "Minimise",
                _AUTOMATIC,
                help="The outcome to lower. Automatic is deaths, or else the peak.",
            ),
            Row("limits", "Limits", "none", help="Like next_peak=-5%. A limit may cost lives."),
            Row("caps", "Caps", self._caps, help="Beds, like 60k; or deaths=20k; or none."),
            Row(
                "starts",
                "Starts",
                "to the second peak",
                help="The earliest and latest start, like 1:100.",
                text="",
            ),
            Row(
                "durations",
                "Durations",
                DEFAULT_DURATIONS,
                "d",
                "The shortest and longest campaign.",
            ),
        ]
        goals = [_AUTOMATIC, *model_type(self.scenario).objectives()]
        with self.frame(
            "One best campaign", "type to edit · enter search, then show it · esc close"
        ):
            form = Settings("", rows, {"goal": goals}, self._check)
            form.id = "goals"
            yield form
            yield Static(_READY, id="answer", markup=False)

    def _check(self, values: dict[str, str]) -> None:
        self._limits(values.get("limits", ""))
        read_caps(self.scenario, split_caps(split_pairs(values.get("caps", ""))))
        for axis in ("starts", "durations"):
            if values.get(axis):
                read_days(self.scenario, axis, values[axis])

    @staticmethod
    def _limits(text: str) -> dict[str, str]:
        if text.strip() in ("", "none"):
            return {}
        try:
            return read_limits(re.split(r"[,;\s]+(?=[a-z])", text.strip()))
        except InputError as error:
            raise error.within("limits") from None

    def _tell(self, text: Text) -> None:
        if self.is_attached:
            self.query_one("#answer", Static).update(text)

    def on_settings_changed(self, event: Settings.Changed) -> None:
        event.stop()
        self._job.forget()
        self.found = None
        self._tell(Text(_READY))

    def action_accept(self) -> None:
        if self.found:
            self.close(self.found.result.scenario)
        else:
            self._search()

    def _search(self) -> None:
        form = self.query_one(Settings)
        goal = form.get("goal")
        limits = form.get("limits")
        caps = split_caps(split_pairs(form.get("caps")))
        durations = form.get("durations")
        starts = form.values.get("starts") or None
        progress = throttled(self._progressed)

        def search(cancel: Event) -> tuple[Optimum, Answer]:
            found = optimize(
                self.scenario,
                None if goal == _AUTOMATIC else goal,
                self._limits(limits),
                caps=caps,
                starts=starts,
                durations=durations,
                progress=progress,
                cancel=cancel,
            )
            return found, search_words.optimum(found)

        self._tell(Text("Starting…"))
        self._job.request(search, self._done)

    def _progressed(self, state: Progress) -> None:
        if self._job.busy and self.is_attached:
            self._tell(progress_line(state, app_state(self).appearance))

    def _done(self, done: tuple[Optimum, Answer]) -> None:
        self.found, said = done
        width = self.query_one("#answer").size.width
        self._tell(
            Text("\n").join(
                render_answer(said, app_state(self).appearance, self.app.console, width)
            )
        )

    def _failed(self, error: ReboundError) -> None:
        self._tell(
            Text(app_state(self).appearance.text(error), app_state(self).appearance.colour("bad"))
        )

"""An explorer's stress test, which is run in the background."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.views.base import View
from rebound_tui.presentation.descriptions.words import Answer, Span, labelled
from simulation.errors import ReboundError
from simulation.results.result import Result
from simulation.support.progress import Progress

if TYPE_CHECKING:
    from simulation import Stress


class StressWatch:
    """Holds the stress test of an explorer's run, and calls `changed` when its line changes."""

    def __init__(self, owner: View, changed: Callable[[], None]) -> None:
        self.found: Stress | None = None
        self._owner = owner
        self._changed = changed
        self._job = Job(owner, "stress", self._failed)
        self._tested: Result | None = None
        self._so_far = ""

    def follow(self, result: Result) -> None:
        """Drop the test if it belongs to another scenario than this run's, or to other files."""
        if (tested := self._tested) and (
            (tested.scenario, tested.model.digests) != (result.scenario, result.model.digests)
        ):
            self.clear()

    def ask(self, result: Result) -> None:
        """Begin the test of a run. If it is done, show its chart."""
        from rebound_tui.app.dialogs.stress import StressDialog
        from simulation import stress

        self.follow(result)
        if self.found:
            self._owner.app.push_screen(StressDialog(self.found))
        if self._tested:
            return
        self._tested, self._so_far = result, ""
        tell = throttled(self._advance)

        def work(cancel: Event) -> Stress:
            return stress(result.scenario, progress=tell, cancel=cancel)

        self._job.request(work, self._take)
        self._changed()

    def _advance(self, state: Progress) -> None:
        if self._tested:
            self._so_far = f" {state.done} of {state.total}"
            self._changed()

    def _take(self, found: Stress) -> None:
        self.found = found
        self._changed()

    def _failed(self, error: ReboundError) -> None:
        self.clear()
        self._owner.app_state.say(error, error=True)
        self._changed()

    def clear(self) -> None:
        """Stop the test, and drop what it found."""
        self._job.forget()
        self.found = self._tested = None

    def answer(self, plain: Answer, beside_replicates: bool) -> Answer:
        """An answer with the line of the test, if one was asked for."""
        if self._tested is None:
            return plain
        from rebound_tui.presentation.builders.stress_words import LABEL, stress_line, with_line

        said = [Span(f"Trying other assumptions…{self._so_far}", "axis")]
        if self.found:
            (found,) = stress_line(self.found, beside_replicates).phrases
            said = [*found.spans, Span(" S shows each.", "axis")]
        return with_line(plain, labelled(LABEL, *said))

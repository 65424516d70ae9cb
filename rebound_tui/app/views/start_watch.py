"""An explorer's further runs: its outcomes by start day, and the follow-up of its present run."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

from textual.dom import DOMNode

from rebound_tui.app.jobs import Job, throttled
from rebound_tui.presentation.builders.when import advice_parts, advised
from rebound_tui.presentation.descriptions.words import Span, Verdict, labelled
from simulation.errors import ReboundError
from simulation.outcomes.by_start import Timing, apart_from_the_start
from simulation.outcomes.follow_up import FollowUp
from simulation.results.result import Result
from simulation.support.messages import kind_of

if TYPE_CHECKING:
    from simulation.search.start_scan import StartScan

_QUIET_SECONDS = 0.2  # before any work, so that a held key or the first chart has the machine
_PAUSE_SECONDS = 0.15  # for a key to be answered in, unless it waits for a run


class StartWatch:
    """Runs an explorer's timing and follow-up in the background.

    `timing` is the latest that is known, and `changed` is called whenever it may differ.
    """

    def __init__(self, owner: DOMNode, changed: Callable[[], None], first: Job) -> None:
        """`first` is the job that keys wait for."""
        self.timing: Timing | None = None
        self._first = first
        self._pause: asyncio.TimerHandle | None = None
        self._job = Job(owner, "timing", self._failed)
        self._changed = changed
        self._scan: StartScan | None = None
        self._of: object = None
        self._latest: Result | None = None
        self._moved = "campaign"
        self._stale = True  # whether `timing` is of other settings than the present ones
        self._refining = False
        self._followed: tuple[Result, FollowUp] | None = None
        self._trouble = ""

    @property
    def remark(self) -> str:
        """What state the work is in, if it is not done."""
        if self._trouble or self.timing is None:
            return self._trouble or "Trying other starts…"
        return "out of date" if self._stale else "refining" if self._refining else ""

    @property
    def when(self) -> Verdict:
        """The line on when to start. It is of the present settings, and marked until final."""
        if self._stale or self.timing is None:
            return labelled("When", Span(self._trouble or "Trying other starts…", "axis"))
        mark = Span(" Refining…" if self._refining else "", "axis")
        return labelled("When", *advice_parts(advised(self.timing)), mark)

    def follow_up_of(self, result: Result) -> FollowUp | None:
        """What further runs show of a result, once they are done."""
        return self._followed[1] if self._followed and self._followed[0] is result else None

    def follow(self, result: Result, moved: str) -> None:
        """Catch up with a run. The strip is kept if only the start of `moved` has changed."""
        self._latest, self._moved = result, moved
        scenario = result.scenario
        of = (moved, apart_from_the_start(scenario, moved), result.model.digests)
        if of != self._of:
            if self.timing and (self.timing.scenario.name, self.timing.of) != (
                scenario.name,
                moved,
            ):
                self.timing = None
            self._stale = self._refining = True
            self._trouble = ""
        elif self._job.busy:  # it takes up the latest run between its rounds
            return
        elif self.timing and self.timing.starts[-1] < min(
            scenario.plan.interventions[moved].start, scenario.days - 1
        ):
            self._refining = True
        elif self.follow_up_of(result) or self._trouble:
            return
        self._of = of
        self._job.request(self._work(result, of), self._finish)

    def _work(self, result: Result, of: object) -> Callable[[Event], Timing | None]:
        """The job: the latest run's follow-up, and then any rounds of the strip."""
        tell = throttled(self._take)
        tell_at_once = throttled(self._changed, 0)
        refining, moved = self._refining, self._moved

        def work(cancel: Event) -> Timing | None:
            while not cancel.wait(_QUIET_SECONDS) and self._pause:
                pass
            if cancel.is_set():
                return None
            from simulation.search.start_scan import StartScan

            scan = self._scan = self._scan or StartScan()

            def follow_the_latest() -> None:
                if (latest := self._latest) and not self.follow_up_of(latest):
                    self._followed = latest, scan.follow_up(latest, cancel)
                    tell_at_once()

            follow_the_latest()
            found = None
            for found in scan.refine(result.scenario, cancel, moved) if refining else ():
                tell(found, of)
                follow_the_latest()
            return found

        return work

    def give_way(self) -> None:
        """Pause until a key has been answered. Even on another core, the scan would slow that."""
        if not self._job.busy:
            return
        if self._pause:
            self._pause.cancel()
        self._pause = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self._go_on)
        if self._scan:
            self._scan.pause()

    def _go_on(self) -> None:
        if self._first.busy and self._job.busy:
            self.give_way()
            return
        self._pause = None
        if self._scan:
            self._scan.resume()

    def _take(self, found: Timing, of: object) -> None:
        if of == self._of and self._refining:
            self.timing = found
            self._stale = False
            self._changed()

    def _finish(self, found: Timing | None) -> None:
        self._refining = False
        if found:
            self.timing = found
            self._stale = False
        if self._latest:
            self.follow(self._latest, self._moved)  # the start may have moved meanwhile
        self._changed()

    def _failed(self, error: ReboundError) -> None:
        self._refining = False
        self.timing = None
        no_doses = kind_of(error) == "no_doses"
        self._trouble = "With no doses, all starts are alike." if no_doses else str(error)
        self._changed()

    def close(self) -> None:
        """Stop, and leave no process behind."""
        self._refining = False
        self._job.forget()
        if self._scan:
            self._scan.close()

"""Keeping an explorer's outcomes by start day in step with its scenario."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

from textual.dom import DOMNode

from rebound_tui.app.jobs import Job, throttled
from rebound_tui.presentation.builders.timing import timing_advice
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation.errors import ReboundError
from simulation.outcomes.by_start import Timing, apart_from_the_start
from simulation.outcomes.results import Result
from simulation.support.messages import kind_of

if TYPE_CHECKING:
    from simulation.services.timing import StartScan

_QUIET_SECONDS = 0.2  # before any work, so that a held key or the first chart has the machine
_PAUSE_SECONDS = 0.15  # for a key to be answered in, unless it waits for a run


class StartWatch:
    """`timing` is the latest that is known, and `changed` is called whenever it may differ."""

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
        self._stale = True  # whether `timing` is of other settings than the present ones
        self._refining = False
        self._trouble = ""

    @property
    def remark(self) -> str:
        """What state the work is in, if it is not done."""
        if self._trouble or self.timing is None:
            return self._trouble or "Trying other starts…"
        return "out of date" if self._stale else "refining" if self._refining else ""

    def advice(self, rebounds: bool) -> list[Phrase]:
        """When to start. Never that of earlier settings, nor a best start that may yet move."""
        if self._stale or self.timing is None:
            return [phrase(Span(self._trouble or "Trying other starts…", "axis"))]
        said = timing_advice(self.timing, rebounds)
        return [said[0], phrase(Span("refining…", "axis"))] if self._refining else said

    def follow(self, result: Result) -> None:
        """Catch up with a run. Nothing is done if only its start has moved, within the strip."""
        self._latest = result
        scenario = result.scenario
        of = (apart_from_the_start(scenario), result.model.digests)
        if of == self._of:
            start = min(scenario.campaign.start, scenario.days - 1)
            if self._stale or self.timing is None or start <= self.timing.starts[-1]:
                return
        else:
            if self.timing and self.timing.scenario.name != scenario.name:
                self.timing = None
            self._stale = True
        self._of = of
        self._trouble = ""
        self._refining = True
        tell = throttled(self._take)

        def work(cancel: Event) -> Timing | None:
            while not cancel.wait(_QUIET_SECONDS) and self._pause:
                pass
            if cancel.is_set():
                return None
            from simulation.services.timing import StartScan

            self._scan = self._scan or StartScan()
            found = None
            for found in self._scan.refine(scenario, cancel):
                tell(found, of)
            return found

        self._job.request(work, self._finish)

    def give_way(self) -> None:
        """Pause until a key has been answered. Even on another core, the scan would slow that."""
        if not self._refining:
            return
        if self._pause:
            self._pause.cancel()
        self._pause = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self._go_on)
        if self._scan:
            self._scan.pause()

    def _go_on(self) -> None:
        if self._first.busy and self._refining:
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
        if found and self._latest:
            self.timing = found
            self._stale = False
            self.follow(self._latest)  # the start may have left the strip meanwhile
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

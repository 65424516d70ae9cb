"""An explorer's replicates, which are run in the background and shown as they arrive."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

from rebound_tui.app.jobs import Job, throttled
from rebound_tui.app.views.base import View
from rebound_tui.presentation.builders import replicate_words
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Span,
    Verdict,
    answer,
    phrase,
    verdict,
)
from simulation.errors import ReboundError
from simulation.outcomes.follow_up import FollowUp
from simulation.results.result import Result

if TYPE_CHECKING:
    from simulation import Ensemble

_REPLICATES_PER_PRESS = 200  # replicates


class ReplicateWatch:
    """Runs the replicates of an explorer's run in the background.

    `ensemble` holds those that are done, and `changed` is called whenever it may have changed.
    """

    def __init__(self, owner: View, changed: Callable[[], None]) -> None:
        self.ensemble: Ensemble | None = None
        self._owner = owner
        self._changed = changed
        self._job = Job(owner, "replicates", self._failed)
        self._wanted = 0
        self._watched: tuple[object, ...] = ()

    @property
    def done(self) -> int:
        """How many replicates are done."""
        return self.ensemble.replicates if self.ensemble else 0

    @property
    def running(self) -> bool:
        """Whether more replicates are being run."""
        return self.done < self._wanted

    def _subject(self, result: Result) -> tuple[object, ...]:
        """All that replicates depend on: the scenario, the contents of its files, and any fit."""
        return result.scenario, result.model.digests, self._owner.app_state.fit_for(result.scenario)

    def follow(self, result: Result) -> None:
        """Drop the replicates if they belong to another run than this one."""
        if self._wanted and self._subject(result) != self._watched:
            self.clear()

    def add(self, result: Result) -> None:
        """Ask for more replicates of a run, on top of those that are done or under way."""
        self.follow(result)
        self._watched = subject = self._subject(result)
        self._wanted += _REPLICATES_PER_PRESS
        wanted = self._wanted
        earlier = [self.ensemble] if self.ensemble else []
        fit = self._owner.app_state.fit_for(result.scenario)
        tell = throttled(self._take)

        def work(cancel: Event) -> Ensemble:
            from simulation.parallel.pool import worker_count
            from simulation.stochastic.running import run_ensembles

            return run_ensembles(
                [result.scenario],
                wanted,
                fit=fit,
                workers=max(worker_count() - 1, 1),  # a core is left for the screen
                cancel=cancel,
                earlier=earlier,
                watcher=lambda ensemble: tell(ensemble.precomputed(), subject),
            )[0].precomputed()

        self._job.request(work, lambda ensemble: self._take(ensemble, subject))
        self._changed()

    def _take(self, ensemble: Ensemble, subject: object) -> None:
        if subject == self._watched and self.done < ensemble.replicates <= self._wanted:
            self.ensemble = ensemble
            self._changed()

    def _failed(self, error: ReboundError) -> None:
        self._wanted = self.done
        self._owner.app_state.say(error, error=True)
        self._changed()

    def stop(self) -> None:
        """Stop running replicates, and keep those that are done."""
        self._job.forget()
        self._wanted = self.done

    def clear(self) -> None:
        """Stop running replicates, and drop those that are done."""
        self.ensemble = None
        self.stop()

    def answer(
        self, result: Result, plain: Answer, follow_up: FollowUp | None, when: Verdict | None
    ) -> Answer:
        """The answer of the replicates, or else the `plain` one with any hint about them."""
        if self.ensemble:
            return replicate_words.ensemble_answer(
                result, self.ensemble, follow_up, when, self._wanted
            )
        hint = ""
        if self.running:
            hint = "running replicates…"
        elif any(notice.kind == "extinction" for notice in result.notices):
            hint = "press R for the probability"
        if not hint:
            return plain
        lines = list(plain.lines)
        place = int(result.effect.is_ranked_by_peak and result.verdict != "no_doses")
        lives = lines[place]  # which has the warnings
        lines[place] = verdict(lives.badge, lives.role, *lives.phrases, phrase(Span(hint, "axis")))
        return answer(*lines)

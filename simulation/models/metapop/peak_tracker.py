"""Boiling a batch's curves down to their peaks as it runs, so memory does not grow with days."""

import copy

import numpy as np

from simulation.models.metapop.detailed_run import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import READINGS
from simulation.outcomes.objectives import Peak, Tally, Waves

WINDOW = 1000  # days held at once
_PEAKED = 2  # the first of READINGS, cases and ICU, have peaks


class Watch:
    """Follows an engine from day 0. Call `record` after each of its steps."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._first_day, members = engine, 0, len(engine.infections)
        self._window = np.empty((WINDOW, len(READINGS), members))
        self._maxima: list[list[list[Peak]]] = [[[], []] for _ in range(members)]
        self.record()
        self._opening = self._window[0].copy()

    def branch(self, batch: Engine) -> "Watch":
        """Follow a batch that has just branched from this single run."""
        other, members = copy.copy(self), len(batch.infections)
        other._engine = batch
        other._window, other._opening = (
            self._window.repeat(members, -1),
            self._opening.repeat(members, -1),
        )
        other._maxima = [[list(found) for found in self._maxima[0]] for _ in range(members)]
        return other

    def record(self) -> None:
        """Take the engine's present day."""
        if self._engine.day - self._first_day == WINDOW:
            self._harvest(WINDOW)
            # A peak needs both neighbours, so windows overlap by two days.
            self._window[:2], self._first_day = self._window[-2:], self._first_day + WINDOW - 2
        self._engine.read(self._window[self._engine.day - self._first_day])

    def _harvest(self, days: int) -> None:
        for maxima, curves in zip(self._maxima, self._window[:days, :_PEAKED].T, strict=True):
            for found, curve in zip(maxima, curves, strict=True):
                found += (
                    Peak(self._first_day + peak.day, peak.value) for peak in Waves.of(curve).maxima
                )

    def tallies(self, supply: float) -> list[Tally]:
        """Each member's tally, once the run has ended."""
        engine, found = self._engine, []
        self._harvest(engine.day - self._first_day + 1)
        opening, closing = (
            self._opening.T.tolist(),
            self._window[engine.day - self._first_day].T.tolist(),
        )
        for member, given in enumerate(engine.doses_given.tolist()):
            cases, icu = (
                Waves(
                    self._maxima[member][n],
                    Peak(0, opening[member][n]),
                    Peak(engine.day, closing[member][n], True),
                )
                for n in range(_PEAKED)
            )
            infections, deaths = float(engine.infections[member]), closing[member][_PEAKED]
            found.append(Tally(cases, infections, given, unused(supply, given), icu, deaths))
        return found

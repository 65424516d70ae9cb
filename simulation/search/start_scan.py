"""Outcomes by start day for a live display: coarse at first, then finer, in a process of its own.

In a thread, a batch would hold the interpreter's lock against the run that a key is waiting for.
"""

import contextlib
import itertools
import math
import os
from collections.abc import Iterator, Sequence
from threading import Event
from typing import Any

import numpy as np

from simulation.models import Model
from simulation.outcomes.by_start import Timing, apart_from_the_start
from simulation.outcomes.verdict import Comparison
from simulation.parallel.pool import Pool
from simulation.scenario import Scenario
from simulation.search.timing import gathered, last_start, timing_model, try_starts

_ROUND_SECONDS = 0.1
_FEWEST_A_ROUND = 16
_FINEST = 96  # evenly spread starts: about as many as a strip has columns
_BUDGET_SECONDS = 20  # a large region gets fewer of those
_NICENESS = 10

_Round = tuple[Model[Any], Sequence[int]]


def next_starts(found: Timing | None, last: int, spacing: int, count: int) -> list[int]:
    """About `count` more starts. At a change of verdict or a best start, every day counts."""
    if found is None or found.starts[-1] < last:
        first = found.starts[-1] + 1 if found else 0
        return sorted({round(day) for day in np.linspace(last, first, count).tolist()})
    best = {found.best(found.peak), found.best(found.burden), found.mildest_rebound}
    best.add(found.worthwhile_rebound)
    edges = {day for stretch in found.safe_starts + found.unproven_starts for day in stretch}
    gaps = []
    for (before, ours), (after, theirs) in itertools.pairwise(
        zip(found.starts, found.verdicts, strict=True)
    ):
        telling = ours != theirs or bool({before, after} & (best | edges))
        if after - before > (1 if telling else spacing):
            gaps.append((telling, after - before, before))
    chosen = sorted(gaps, reverse=True)[:count]
    starts = []
    for telling, width, before in chosen:
        parts = min(count // len(chosen) + 1, width if telling else math.ceil(width / spacing))
        starts += [before + width * part // parts for part in range(1, parts)]
    return sorted(starts)


def _try(_: object, task: _Round) -> dict[int, Comparison]:
    with contextlib.suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
    return try_starts(*task)


class StartScan:
    """Keeps what it has tried until anything but the start changes. Close it after use."""

    def __init__(self) -> None:
        self._pool: Pool[_Round, dict[int, Comparison]] = Pool(_try, None, 1)
        self._of: object = None
        self._tried: dict[int, Comparison] = {}

    def refine(self, scenario: Scenario, cancel: Event) -> Iterator[Timing]:
        """Ever finer timings. The last has the day on which each verdict changes."""
        model = timing_model(scenario)
        if self._of != (of := (apart_from_the_start(scenario), model.digests)):
            self._of = of
            self._tried = {}
        last = last_start(model)
        count = max(int(_ROUND_SECONDS / model.seconds_a_run), _FEWEST_A_ROUND)
        finest = min(max(_BUDGET_SECONDS / model.seconds_a_run, _FEWEST_A_ROUND), _FINEST)
        found = gathered(model, self._tried) if self._tried else None
        if found:
            yield found
        while starts := next_starts(found, last, math.ceil(last / finest) or 1, count):
            for _, answer in self._pool.answers([(model, starts)], cancel):
                self._tried |= answer
            found = gathered(model, self._tried)
            yield found

    def pause(self) -> None:
        """Leave the machine to other work, until `resume`."""
        self._pool.pause()

    def resume(self) -> None:
        """Go on from where it was."""
        self._pool.resume()

    def close(self) -> None:
        """End its process."""
        self._pool.__exit__()

"""Running a model at many parameter values, on several cores if its runs are slow enough."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from threading import Event
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.models import Model
from simulation.models.values import Values, member_count, select
from simulation.parallel.pool import Pool
from simulation.support.arrays import Floats
from simulation.support.progress import stop_if_cancelled

_TASK_SECONDS = 0.04
_MAX_TASK_SIZE_FOR_WORKERS = 24  # runs; a faster model does not repay the start of workers


def _run(shared: tuple[Model[Any], Sequence[str]], values: Values) -> Floats:
    """The named series in people, as (series, day, member). Values that are refused give NaN."""
    model, names = shared
    count = member_count(values)
    curves = np.full((len(names), model.scenario.days + 1, count), np.nan)
    try:
        with np.errstate(all="ignore"):
            for member, tally in model.run_batch(values):
                curves[:, :, member] = [tally.series[name] for name in names]
    except InputError:
        if count > 1:
            halves = (slice(count // 2), slice(count // 2, count))
            return np.concatenate([_run(shared, select(values, one)) for one in halves], axis=2)
    return curves / model.thresholds.one_person


class Batches:
    """Runs batches of a model, and keeps the named series.

    A batch is split into the same tasks for any number of workers, so the results do not depend on
    that number.
    """

    def __init__(
        self, model: Model[Any], names: Sequence[str], cancel: Event | None = None
    ) -> None:
        self._shared = (model, list(names))
        self._cancel = cancel
        self._task_size = 8 * math.ceil(_TASK_SECONDS / (8 * model.seconds_a_run))
        self._pool: Pool[Values, Floats] | None = None

    @contextlib.contextmanager
    def on_workers(self, workers: int) -> Iterator[None]:
        """Within this context, share the runs among worker processes, if that is faster."""
        if workers == 1 or self._task_size >= _MAX_TASK_SIZE_FOR_WORKERS:
            yield
            return
        try:
            with Pool(_run, self._shared, workers) as self._pool:
                yield
        finally:
            self._pool = None

    def run(self, values: Values) -> dict[str, Floats]:
        """Run the model for each member of `values`. Each series is in people, as (day, member)."""
        size = self._task_size if self._task_size < _MAX_TASK_SIZE_FOR_WORKERS else 512
        tasks = [select(values, slice(n, n + size)) for n in range(0, member_count(values), size)]
        answers = dict(
            self._pool.answers(tasks, self._cancel) if self._pool else self._run_in_process(tasks)
        )
        curves = np.concatenate([answers[n] for n in range(len(tasks))], axis=2)
        return dict(zip(self._shared[1], curves, strict=True))

    def _run_in_process(self, tasks: list[Values]) -> Iterator[tuple[int, Floats]]:
        for number, task in enumerate(tasks):
            stop_if_cancelled(self._cancel)
            yield number, _run(self._shared, task)

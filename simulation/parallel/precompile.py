"""Loading the compiled engine in the background, for a process that must not wait for it."""

from collections.abc import Callable
from threading import Event

import numpy as np

from simulation.formats.loading import load_model
from simulation.parallel.pool import Pool, work_gently
from simulation.scenario import MetapopScenario
from simulation.support.engines import compile_runs_from
from simulation.support.extras import has_extra
from simulation.support.progress import stop_if_cancelled

# The step is compiled once for waned people who are as susceptible as the unvaccinated, and once
# for those who are not. A short run of each kind needs all the code that any other run does.
_WANED_PROTECTION = (0.0, 0.1)


def take_up_numba(cancel: Event) -> None:
    """Load the compiled engine, and then make it this process's default for all runs.

    Another process goes first, and compiles whatever is not yet in the cache on disk. In a thread
    of this one, that would hold the interpreter's lock for many seconds.
    """
    if not has_extra("fast"):
        return
    pool: Pool[Callable[[], None], None] = Pool(work_gently, None, 1)
    with pool:
        list(pool.answers([precompile], cancel))
    precompile(cancel)
    compile_runs_from(0)


def precompile(cancel: Event | None = None) -> None:
    """Load all the compiled code of runs and batches. What is not in the cache is compiled."""
    short = MetapopScenario().with_values({"days": 10, "campaign.start": 0})
    for protection in _WANED_PROTECTION:
        stop_if_cancelled(cancel)
        scenario = short.with_values({"vaccine.infection_protection.waned": protection})
        model = load_model(scenario, "auto")
        model.run()
        list(model.run_batch({"campaign.start": np.arange(2.0)}))

"""Running the app in a terminal, and leaving nothing behind or lost however it ends."""

import asyncio
import contextlib
import math
import os
import shlex
import signal
import threading

from rebound_tui.app import jobs
from rebound_tui.app.main import ReboundApp
from simulation import simulate
from simulation.errors import ReboundError
from simulation.formats.loading import input_files
from simulation.scenario import Scenario
from simulation.support.engines import compile_runs_from

_GRACE_SECONDS = 2.0  # for a tidy exit after a signal; with the terminal gone, one may never come
_FIRST_CHART_SECONDS = 0.3  # from the first frame, in which the charts have the machine


def _take_up_numba(cancel: threading.Event) -> None:
    if not cancel.wait(_FIRST_CHART_SECONDS):
        from simulation.parallel.precompile import take_up_numba

        take_up_numba(cancel)


def launch(scenario: Scenario, source: str, *, ascii: bool, light: bool) -> tuple[list[str], int]:
    """Run the app. Returns what to tell the user afterwards, and the exit code."""
    compile_runs_from(math.inf)  # until `_take_up_numba` has loaded it
    first = None
    if not input_files(scenario):
        # Quick without a large region, and several times quicker before the interface competes.
        with contextlib.suppress(ReboundError):  # the app shows it
            first = simulate(scenario)
    app = ReboundApp(
        scenario, source, ascii=ascii, light=light, first=first, after_first_frame=_take_up_numba
    )

    def keep() -> list[str]:
        jobs.cancel_all()
        kept = [path for document in app.documents.values() for path in document.keep()]
        return [
            f"Unsaved changes are kept. Reopen them with: rebound tui {shlex.quote(str(path))}"
            for path in kept
        ]

    def stop(number: int) -> None:
        keep()
        deadline = threading.Timer(_GRACE_SECONDS, os._exit, (128 + number,))
        deadline.daemon = True
        deadline.start()
        app.exit(return_code=128 + number)

    async def run() -> list[str]:
        for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, stop, number)
        try:
            await app.run_async()
        finally:
            notes = keep()
        return notes

    return asyncio.run(run()), app.return_code or 0

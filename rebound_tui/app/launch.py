"""Running the app in a terminal, and leaving nothing behind or lost however it ends."""

import asyncio
import contextlib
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

_GRACE_SECONDS = 2.0  # for a tidy exit after a signal; with the terminal gone, one may never come


def launch(scenario: Scenario, source: str, *, ascii: bool, light: bool) -> tuple[list[str], int]:
    """Run the app. Returns what to tell the user afterwards, and the exit code."""
    first = None
    if not input_files(scenario):
        # Quick without a large region, and several times quicker before the interface competes.
        with contextlib.suppress(ReboundError):  # the app shows it
            first = simulate(scenario)
    app = ReboundApp(scenario, source, ascii=ascii, light=light, first=first)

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

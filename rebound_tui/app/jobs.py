"""Work that runs off the interface's thread."""

import asyncio
import time
from collections.abc import Callable
from threading import Event
from typing import Any

from textual.dom import DOMNode

from simulation.errors import Cancelled, ReboundError
from simulation.support.runtime_warnings import capture_runtime_warnings

REDRAW_SECONDS = 0.25  # between reports of progress, to spare a slow link

_running: set[Event] = set()


def cancel_all() -> None:
    """Ask all work to stop, so that the process can end."""
    for cancel in list(_running):
        cancel.set()


class Job:
    """Runs one piece of work at a time in a thread, and delivers only the latest request's answer.

    Work takes an Event that is set when it should stop. Requests made meanwhile replace each
    other, so a held key never builds a queue. Under such a key every answer is overtaken, so with
    `keep_up` a quick one is still delivered now and then, and the screen does not freeze.
    """

    def __init__(
        self,
        owner: DOMNode,
        name: str,
        failed: Callable[[ReboundError], None],
        keep_up: bool = False,
    ) -> None:
        self._keep_up = keep_up
        self._owner = owner
        self._name = name
        self._failed = failed
        self._waiting: tuple[Callable[[Event], Any], Callable[[Any], object]] | None = None
        self._cancel = Event()  # of the latest request, begun or not
        self._stale = False
        self.busy = False

    def request(self, work: Callable[[Event], Any], done: Callable[[Any], object]) -> None:
        """Run `work` as soon as the thread is free, and hand its answer to `done`."""
        self.forget()
        self._waiting = work, done
        self._cancel = Event()
        if not self.busy:
            self.busy = True
            self._owner.run_worker(self._serve(), self._name, group=self._name)

    def cancel(self) -> None:
        """Ask the latest work to stop. What it then returns or raises is still delivered."""
        self._cancel.set()

    def forget(self) -> None:
        """Stop, and deliver nothing."""
        self._waiting = None
        self._stale = True
        self.cancel()

    async def _serve(self) -> None:
        delivered = time.monotonic()
        while self._waiting:
            began = time.monotonic()
            work, done = self._waiting
            self._waiting = None
            self._stale = False
            cancel = self._cancel
            _running.add(cancel)
            notes: list[str] = []
            try:
                with capture_runtime_warnings(notes.append):
                    answer = await asyncio.to_thread(work, cancel)
            except ReboundError as error:
                answer = error
                done = self._failed
            except (OSError, MemoryError) as error:
                answer = ReboundError(str(error) or "out of memory")
                done = self._failed
            finally:
                cancel.set()  # if the app is closing, the thread must hear of it
                _running.discard(cancel)
            for note in notes:  # after `done`, whose own message would clear it away
                self._owner.app.call_later(
                    self._owner.app.notify, note, severity="warning", timeout=10, markup=False
                )
            if not self._stale and self._owner.is_attached:
                self.busy = False
                done(answer)
                return
            overdue = time.monotonic() - delivered > REDRAW_SECONDS > time.monotonic() - began
            if self._keep_up and overdue and not isinstance(answer, ReboundError):
                delivered = time.monotonic()
                done(answer)
        self.busy = False


def throttled(
    listener: Callable[..., None], seconds: float = REDRAW_SECONDS
) -> Callable[..., None]:
    """Wrap `listener` for a thread to call often. It runs on the app's loop, now and then."""
    loop = asyncio.get_running_loop()
    last = 0.0

    def tell(*arguments: Any) -> None:
        nonlocal last
        if loop.is_closed():
            raise Cancelled("the app has closed")
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            loop.call_soon_threadsafe(listener, *arguments)

    return tell

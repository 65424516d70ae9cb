"""Keeping keys in order when several arrive at once, as they do over a slow link.

Textual hands each key to the widget in focus at once, while the key before it may still be on its
way to moving that focus. Enter, 4, 5, Enter would then switch views instead of typing 45.
"""

import asyncio
import contextlib
from typing import Any

from textual import events
from textual.app import App

_ROUNDS = 3  # a key bubbles up, its action posts a message, and that one's handler posts another
_PATIENCE_SECONDS = 0.5  # for a widget that is removed before it can answer
_ANSWER_SECONDS = 0.15  # that a lone key has to itself, since following it costs a tenth as much


class KeyOrder:
    """Holds each key back until the one before it has had its effect."""

    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._held: list[events.Event] = []
        self._released: events.Event | None = None
        self._awaited = asyncio.Event()  # whether anything waits for the released key's effect
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        """Whether keys are still being played."""
        return bool(self._held)

    def holds(self, event: events.Event) -> bool:
        """Take a new key, to be posted again in its turn. False for any other event."""
        typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if not typed or event is self._released:
            return False
        self._held.append(event)
        if len(self._held) == 1:
            self._task = asyncio.create_task(self._play())
        else:
            self.hurry()
        return True

    def hurry(self) -> None:
        """Follow the present key to its effect now, rather than once it has been answered."""
        self._awaited.set()

    async def _play(self) -> None:
        while self._held:
            self._released = self._held[0]
            self._app.post_message(self._released)
            if len(self._held) == 1:
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(self._awaited.wait(), _ANSWER_SECONDS)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._settled(), _PATIENCE_SECONDS)
            del self._held[0]
            self._awaited.clear()

    async def _settled(self) -> None:
        for _ in range(_ROUNDS):
            if not self._app.screen_stack:
                return
            start = self._app.focused or self._app.screen
            for node in (self._app, *start.ancestors_with_self):
                reached = asyncio.Event()
                if node.call_later(reached.set):
                    await reached.wait()

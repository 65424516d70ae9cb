"""The command as it was typed, which a report quotes."""

import shlex
from contextvars import ContextVar
from typing import Any

from typer.core import TyperCommand

_TYPED: ContextVar[str] = ContextVar("typed", default="")


class RecordedCommand(TyperCommand):
    """A command that records its arguments for `typed_command`, before it parses them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _TYPED.set(shlex.join(["rebound", str(self.name), *args]))
        return super().parse_args(ctx, args)


def typed_command() -> str:
    """The running command, quoted for a shell."""
    return _TYPED.get()

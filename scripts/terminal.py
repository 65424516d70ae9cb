"""Driving the app in a real pseudo-terminal, for the benchmark, the wheel check and the tests."""

import contextlib
import fcntl
import os
import select
import subprocess
import sys
import termios
import time
from collections.abc import Mapping, Sequence
from typing import Self

_CAPABLE = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}


class Terminal:
    """`rebound` with a terminal of its own. `seen` is all that it has written."""

    def __init__(
        self,
        arguments: Sequence[str],
        size: tuple[int, int],
        environment: Mapping[str, str] = os.environ,
        python: str = sys.executable,
        capabilities: Mapping[str, str] = _CAPABLE,
    ) -> None:
        self.master, slave = os.openpty()
        termios.tcsetwinsize(slave, (size[1], size[0]))
        self.settings_before = termios.tcgetattr(self.master)
        inherited = {
            k: v
            for k, v in environment.items()
            if k not in ("COLUMNS", "LINES", "NO_COLOR", *_CAPABLE)
        }
        self.process = subprocess.Popen(
            [python, "-m", "rebound_tui", *arguments],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env={**inherited, **capabilities},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self.seen = b""
        self.heard_at = 0.0  # when the last of it came, by `time.perf_counter`
        self._mark = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def _read(self, seconds: float) -> bytes:
        data = b""
        if select.select([self.master], [], [], seconds)[0]:
            with contextlib.suppress(OSError):  # the other end has closed
                data = os.read(self.master, 1 << 16)
            self.heard_at = time.perf_counter()
        self.seen += data
        return data

    def send(self, keys: str) -> None:
        """Type. `expect` then looks only at what comes after."""
        self._mark = len(self.seen)
        os.write(self.master, keys.encode())

    def expect(self, *texts: str, seconds: float = 120) -> None:
        """Wait until all of these have been written."""
        deadline = time.monotonic() + seconds
        while not all(text.encode() in self.seen[self._mark :] for text in texts):
            if not self._read(0.05) and (
                time.monotonic() > deadline or self.process.poll() is not None
            ):
                raise TimeoutError(f"never saw {texts} in {self.seen[-3000:]!r}")

    def drain(self, quiet: float) -> int:
        """Read until nothing comes for `quiet` seconds, and count the bytes."""
        before = len(self.seen)
        while self._read(quiet):
            pass
        return len(self.seen) - before

    def finish(self) -> int:
        """Read to the end, and give the exit code."""
        while self.process.poll() is None:
            self._read(0.05)
        self.drain(0.05)
        return self.process.returncode

    def hang_up(self) -> None:
        """Close the line, as a dropped SSH connection does."""
        if self.master >= 0:
            os.close(self.master)
            self.master = -1

"""The work of an unfinished fit, kept in its folder so that the same command goes on from it."""

import time
import zipfile
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np

from simulation.errors import InputError
from simulation.formats.writing import atomic
from simulation.support.messages import Message

FILE = "unfinished-fit.npz"
_SECONDS_APART = 5.0

State = TypeVar("State")


class Checkpoint:
    """Holds the latest state of each stage. A state is a dataclass of arrays and numbers."""

    def __init__(self, folder: Path | None, identity: str) -> None:
        """`identity` stands for all that the work depends on. Without a folder, none is kept."""
        self._path = folder and folder / FILE
        self._arrays: dict[str, Any] = {"identity": identity}
        self._written = time.monotonic()
        self._changed = False
        self.notes: tuple[Message, ...] = ()
        if self._path and self._path.exists():
            stored = _read(self._path)
            if stored.get("identity") == identity:
                self._arrays = stored
                self.notes = (Message(f"Went on from the unfinished fit in {folder}.", "resumed"),)
            else:
                cause = f"The unfinished fit in {folder} had other inputs or was damaged"
                self.notes = (Message(f"{cause}, so this one started afresh.", "restarted"),)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error and not issubclass(error, InputError):
            self.write()

    def recall(self, stage: str, kind: type[State]) -> State | None:
        """The state that a stage had reached, if it had begun."""
        prefix = f"{stage}."
        fields = {
            key.removeprefix(prefix): value
            for key, value in self._arrays.items()
            if key.startswith(prefix)
        }
        return kind(**fields) if fields else None

    def keep(self, stage: str, state: Any) -> None:
        """Note a stage's state, which must not be changed afterwards."""
        self._arrays |= {f"{stage}.{name}": value for name, value in vars(state).items()}
        self._changed = True
        if time.monotonic() - self._written > _SECONDS_APART:
            self.write()

    def write(self) -> None:
        """Put what is new on disk now."""
        if self._path and self._changed:
            with atomic(self._path) as temporary, temporary.open("wb") as file:
                np.savez(file, **self._arrays)
        self._changed = False
        self._written = time.monotonic()

    def discard(self) -> None:
        """Remove the file, once the work is done."""
        if self._path:
            self._path.unlink(missing_ok=True)


def _read(path: Path) -> dict[str, Any]:
    try:
        with np.load(path) as stored:
            return {key: one.item() if one.ndim == 0 else one for key, one in stored.items()}
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile):
        return {}

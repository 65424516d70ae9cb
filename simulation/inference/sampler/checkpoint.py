"""The sampler's checkpoint, from which the same command resumes an unfinished fit.

It is one file in the fit's folder, with an array under "stage.field" for each field of each
stage's latest state.
"""

import copy
import dataclasses
import time
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from simulation.errors import InputError
from simulation.formats.writing import atomic
from simulation.support.messages import Message
from simulation.support.notices import fit_notices

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

FILE = "unfinished-fit.npz"
_SECONDS_BETWEEN_WRITES = 5.0

State = TypeVar("State", bound="DataclassInstance")


class Checkpoint:
    """The latest state of each stage of the sampler. A state is a dataclass of arrays and numbers.

    As a context manager, it writes its file if the work is interrupted.
    """

    def __init__(self, folder: Path | None, identity: str) -> None:
        """Read the folder's checkpoint, if it has one. Without a folder, nothing is stored.

        `identity` stands for all of the fit's inputs. A checkpoint of other inputs is ignored.
        """
        self._path = folder and folder / FILE
        self._arrays: dict[str, Any] = {"identity": identity}
        self._whole = self
        self._prefix = ""
        self._written = time.monotonic()
        self._changed = False
        self.notes: tuple[Message, ...] = ()
        if self._path and self._path.exists():
            stored = _read(self._path)
            if stored.get("identity") == identity:
                self._arrays = stored
                self.notes = (fit_notices.resumed(folder),)
            else:
                self.notes = (fit_notices.restarted(folder),)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error and not issubclass(error, InputError):
            self.write()

    def part(self, name: str) -> Self:
        """A view in which one of several fits loads and saves its stages, within the same file."""
        view = copy.copy(self)
        view._prefix = f"{name}."
        return view

    def load(self, stage: str, kind: type[State]) -> State | None:
        """The state that a stage had reached, or None if it had not begun."""
        keys = {field.name: self._key(stage, field.name) for field in dataclasses.fields(kind)}
        fields = {name: self._arrays[key] for name, key in keys.items() if key in self._arrays}
        return kind(**fields) if fields else None

    def save(self, stage: str, state: Any) -> None:
        """Record a stage's state, which must not change afterwards. The file follows shortly."""
        self._arrays |= {self._key(stage, name): value for name, value in vars(state).items()}
        self._whole._changed = True
        if time.monotonic() - self._whole._written > _SECONDS_BETWEEN_WRITES:
            self._whole.write()

    def _key(self, stage: str, field: str) -> str:
        return f"{self._prefix}{stage}.{field}"

    def write(self) -> None:
        """Write the file now, if any state has changed."""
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

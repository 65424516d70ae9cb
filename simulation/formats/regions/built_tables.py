"""Tables that Rebound builds for a scenario. They stay in a cache until the scenario is saved."""

import functools
import itertools
import os
import shutil
import tempfile
import uuid
from pathlib import Path

import platformdirs

from simulation.errors import ReboundError
from simulation.formats.files import digest
from simulation.formats.writing import Columns, atomic, write_table

_FOLDER = "built-tables"


def build_table(name: str, columns: Columns) -> Path:
    """Write a table to the cache, at a path that depends only on its contents."""
    draft = Path(_temporary_folder().name, uuid.uuid4().hex)
    write_table(draft, columns)
    place = Path(_FOLDER, digest(draft)[:16], name)
    try:
        return _copy(draft, platformdirs.user_cache_path("rebound") / place)
    except ReboundError:  # a home that is read-only
        return _copy(draft, draft.parent / place)
    finally:
        draft.unlink()


@functools.cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="rebound-")


def is_built(path: Path) -> bool:
    """Whether a table is in the cache, and so may be deleted at any time."""
    return path.parent.parent.name == _FOLDER


def copy_into(path: Path, folder: Path) -> Path:
    """Copy a table into a folder, under a name that no other file has there."""
    numbered = (f"{path.stem}-{number}{path.suffix}" for number in itertools.count(2))
    candidates = (folder / name for name in itertools.chain([path.name], numbered))
    free = (one for one in candidates if not os.path.lexists(one) or _same(path, one))
    return _copy(path, next(free))


def _same(one: Path, other: Path) -> bool:
    try:
        return one.read_bytes() == other.read_bytes()
    except OSError:
        return False


def _copy(source: Path, target: Path) -> Path:
    if not _same(source, target):  # left untouched, it need not be read again
        with atomic(target) as temporary:
            shutil.copyfile(source, temporary)
    return target

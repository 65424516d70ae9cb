"""Replacing a folder's files together or not at all.

The new files are written aside, within the folder, and one rename marks them as complete. Before
it the old files are untouched; after it, whoever comes next finishes the swap. The folder itself
stays, since it may hold a user's other files or be a shell's working folder.
"""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path

from simulation.formats.writing import TEMPORARY, write_error

_UNFINISHED = f"{TEMPORARY}-folder"
_COMPLETE = ".rebound-new"


@contextlib.contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `folder` if all goes well.

    The caller must hold the lock of `folder`.
    """
    aside = folder / _UNFINISHED
    finish_swap(folder)
    shutil.rmtree(aside, ignore_errors=True)  # left by a writer that was killed
    try:
        aside.mkdir(parents=True)
        yield aside
        aside.rename(folder / _COMPLETE)
    except OSError as error:
        raise write_error(folder, error) from None
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    finish_swap(folder)


def finish_swap(folder: Path) -> None:
    """Put in place any complete files that still wait. Call it before reading the folder."""
    complete = folder / _COMPLETE
    try:
        if not complete.is_dir():
            return
        for path in [path for path in complete.rglob("*") if path.is_file()]:
            target = folder / path.relative_to(complete)
            target.parent.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(FileNotFoundError):  # a reader got there first
                path.replace(target)
    except OSError as error:
        raise write_error(folder, error) from None
    shutil.rmtree(complete, ignore_errors=True)

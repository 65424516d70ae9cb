"""One writer at a time in a result folder."""

import contextlib
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from simulation.errors import InputError
from simulation.formats.writing import write_error
from simulation.support.messages import problem

LOCK = ".lock"
OWNER = ".lock-owner"  # where there is no flock: the writer's process and host, a line each


@contextlib.contextmanager
def locked(folder: Path, writer: str = "sweep") -> Iterator[None]:
    """Hold the folder's lock, or refuse if another `writer` does."""
    with contextlib.ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _clear_dead_owner(folder / OWNER)
            # An owner's file counts here too, as a shared folder may have flock on one host only.
            if _has_system_locks(folder) and not (folder / OWNER).exists():
                held.enter_context(_system_lock(folder, writer))
            else:
                held.enter_context(_owner_file(folder, writer))
        except OSError as error:
            raise write_error(folder, error) from None
        yield


def _has_system_locks(folder: Path) -> bool:
    """Whether flock works in this folder.

    It is tried on a file of our own, since filelock can report a failed flock as a busy one.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextlib.contextmanager
def _system_lock(folder: Path, writer: str) -> Iterator[None]:
    """Hold an operating-system lock, which is released however the process ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        cause = (
            f"another {writer} is writing here, and holds {folder / LOCK}; wait for it, or "
            "choose another folder"
        )
        raise InputError(problem(folder, cause, "locked")) from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def _owner_file(folder: Path, writer: str) -> Iterator[None]:
    """Hold a lock by creating a file that names this process, where flock does not work."""
    path = folder / OWNER
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        owner = _owner(path)
        who = f" (process {owner[0]} on {owner[1]})" if owner else ""
        cause = (
            f"another {writer} is writing here{who}, or was killed; wait for it, or if it has "
            f"ended, delete {path}"
        )
        raise InputError(problem(folder, cause, "locked")) from None
    try:
        path.write_text(f"{os.getpid()}\n{socket.gethostname()}\n", encoding="utf-8")
        yield
    finally:
        path.unlink(missing_ok=True)


def _owner(path: Path) -> tuple[int, str] | None:
    try:
        process, host = path.read_text(encoding="utf-8").splitlines()
        return int(process), host
    except (OSError, ValueError):
        return None


def _clear_dead_owner(path: Path) -> None:
    """Remove the owner's file if its process has ended, which can be known only on this host."""
    owner = _owner(path)
    # On Windows, signal 0 would interrupt the process rather than look for it.
    if owner is None or owner[1] != socket.gethostname() or sys.platform == "win32":
        return
    try:
        os.kill(owner[0], 0)
    except (ProcessLookupError, OverflowError):
        path.unlink(missing_ok=True)
    except PermissionError:  # alive, and another user's
        return

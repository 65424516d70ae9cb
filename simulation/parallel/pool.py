"""Running tasks on this machine's cores.

`multiprocessing` is avoided on purpose. Its spawn mode runs the caller's script again in every
worker, fails inside a Textual app, and leaves workers alive after a SIGKILL.
"""

import contextlib
import fcntl
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self, TypeVar

from simulation.errors import InputError, ReboundError
from simulation.support.progress import stop_if_cancelled

Task = TypeVar("Task")
Answer = TypeVar("Answer")

MAX_WORKERS = 512
_ATTEMPTS = 3
_NICENESS = 10
_THREAD_LIMIT_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def worker_count(asked: int | None = None) -> int:
    """The number asked for, or every core that this process may use."""
    if asked is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not 1 <= asked <= MAX_WORKERS:
        raise InputError(f"workers: {asked} is out of range; use 1 to {MAX_WORKERS}")
    return asked


def work_gently(_: object, work: Callable[[], Answer]) -> Answer:
    """As the function of a `Pool`, call each task at a low priority."""
    with contextlib.suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
    return work()


def _kill_when_closed(pipe: int, pid: int) -> None:
    """Have Linux kill a worker when our end of this pipe closes, as it does if this process dies.

    A paused worker cannot see its stdin close. Nor does it get SIGHUP if another process of its
    session adopts it, as a container's first process does.
    """
    if hasattr(fcntl, "F_SETSIG"):
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETOWN, pid)
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


class _Worker:
    """One worker process, with the pipes to it and a log of its stderr."""

    def __init__(self) -> None:
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in stop)
        self.is_set_up = False
        theirs, ours = os.pipe()
        self.death_pipe = os.fdopen(ours, "wb")
        with os.fdopen(theirs, "rb") as their_end:
            self.child = self._start(their_end.fileno())
            _kill_when_closed(their_end.fileno(), self.child.pid)

    def _start(self, death_pipe: int) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "simulation.parallel.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            env=os.environ
            | dict.fromkeys(_THREAD_LIMIT_VARIABLES, "1")
            | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the parent, which then stops its workers. They stay in its session so
            # that, if it is killed while they are paused, the system hangs up on them.
            process_group=0,
            pass_fds=[death_pipe],
        )

    def ask(self, setup: bytes, task: object) -> Any:
        """Send a task, and wait for its answer. `setup` is sent first, once."""
        assert self.child.stdin and self.child.stdout
        if not self.is_set_up:
            self.child.stdin.write(setup)
            self.is_set_up = True
        pickle.dump(task, self.child.stdin)
        self.child.stdin.flush()
        return pickle.load(self.child.stdout)

    def stop(self) -> str:
        """End the process, and say how it ended."""
        self.child.kill()
        code = self.child.wait()
        self.log.seek(0)
        last_log_line = self.log.read().decode(errors="replace").strip().rpartition("\n")[2]
        self.death_pipe.close()
        for file in filter(None, (self.log, self.child.stdin, self.child.stdout)):
            with contextlib.suppress(OSError):
                file.close()
        return last_log_line or (f"signal {-code}" if code < 0 else f"exit code {code}")


class Pool(Generic[Task, Answer]):
    """Calls `function(shared, task)` in worker processes, which start when first needed."""

    def __init__(
        self, function: Callable[[Any, Task], Answer], shared: object, workers: int
    ) -> None:
        self._setup = pickle.dumps((function, shared))
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        self._alive: set[_Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for process in self._alive:
                process.child.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._alive:
            process.stop()

    def pause(self) -> None:
        """Stop the workers where they are, which frees their cores at once."""
        self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        """Let paused workers continue."""
        self._signal(signal.SIGCONT)

    def _signal(self, number: int) -> None:
        with self._lock:
            for process in self._alive:
                process.child.send_signal(number)

    def _acquire_worker(self) -> _Worker:
        """An idle worker, or else a new one."""
        with self._lock:
            if self._closed:
                raise ReboundError("the workers were stopped")
            if not self._idle.empty():
                return self._idle.get()
            try:
                process = _Worker()
            except OSError as error:
                raise ReboundError(
                    f"a worker could not start ({error}); try fewer workers"
                ) from None
            self._alive.add(process)
            return process

    def _call(self, task: Task) -> Any:
        """Run one task. If its worker dies, try again on another."""
        for _ in range(_ATTEMPTS):
            process = self._acquire_worker()
            try:
                answer = process.ask(self._setup, task)
            except (EOFError, OSError, pickle.UnpicklingError):
                with self._lock:
                    self._alive.discard(process)
                cause = process.stop()
                continue
            self._idle.put(process)
            if isinstance(answer, ReboundError):
                raise answer
            return answer
        raise ReboundError(
            f"a worker died {_ATTEMPTS} times on one task ({cause}); if memory is short, "
            "use fewer workers"
        )

    def answers(
        self, tasks: Sequence[Task], cancel: threading.Event | None = None
    ) -> Iterator[tuple[int, Answer]]:
        """Each task's position and answer, as they finish. Tasks start in order."""
        running: dict[Future[Answer], int] = {}
        started = 0
        while running or started < len(tasks):
            stop_if_cancelled(cancel)
            while started < len(tasks) and len(running) < 2 * self._workers:
                running[self._threads.submit(self._call, tasks[started])] = started
                started += 1
            for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

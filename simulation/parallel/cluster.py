"""Running tasks on a Dask cluster. Everything travels over the network: no shared files."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from threading import Event
from typing import Any, Generic, Self

from simulation.errors import InputError, ReboundError
from simulation.parallel.pool import Answer, Task
from simulation.parallel.worker import failure
from simulation.support.extras import require_extra
from simulation.support.progress import stop_if_cancelled
from simulation.version import __version__

CONNECT_SECONDS = 10
IDLE_SECONDS = 120  # how long to wait while the cluster has no worker


def _call(function: Callable[[Any, Any], Any], shared: object, task: object, version: str) -> Any:
    from threadpoolctl import threadpool_limits

    if version != __version__:
        raise ReboundError(f"a worker has Rebound {__version__}; install {version} there, as here")
    try:
        with threadpool_limits(1):
            return function(shared, task)
    except ImportError:  # the worker's installation, which `answers` explains
        raise
    except Exception as error:
        raise failure(error) from None


class Cluster(Generic[Task, Answer]):
    """Calls `function(shared, task)` on the workers of a scheduler. Dask retries a lost task."""

    def __init__(
        self, function: Callable[[Any, Task], Answer], shared: object, address: str
    ) -> None:
        require_extra("cluster", "--scheduler")
        self._function = function
        self._shared = shared
        self._address = address

    def __enter__(self) -> Self:
        from distributed import Client

        connect: Any = Client
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = connect(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {self._address}: cannot connect ({error}); check that a Dask "
                "scheduler is listening at that address"
            ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def answers(
        self, tasks: Sequence[Task], cancel: Event | None = None
    ) -> Iterator[tuple[int, Answer]]:
        """Each task's position and answer, as they finish. Tasks start in order."""
        try:
            yield from self._answers(tasks, cancel)
        except ReboundError:
            raise
        except Exception as error:  # Dask passes on whatever a worker or a connection raised
            raise ReboundError(
                f"the cluster at {self._address} failed ({error!r}); "
                "check that it is up, and that its scheduler and workers have this Rebound, its "
                "extras and this version of Dask, then run the same command to resume"
            ) from None

    def _answers(self, tasks: Sequence[Task], cancel: Event | None) -> Iterator[tuple[int, Answer]]:
        client = self._client
        with warnings.catch_warnings(action="ignore"):  # Dask advises scattering large arguments,
            # but scattered data dies with its worker, whereas a task can be run again.
            shared = client.submit(pickle.loads, pickle.dumps(self._shared), pure=False)
        running = {
            n: client.submit(
                _call, self._function, shared, task, __version__, pure=False, priority=-n
            )
            for n, task in enumerate(tasks)
        }
        last_saw_workers = time.monotonic()
        while running:
            stop_if_cancelled(cancel)
            finished = [
                n
                for n, future in running.items()
                if future.status in ("finished", "error", "cancelled")
            ]
            for n in finished:
                try:
                    answer = running[n].result(timeout=CONNECT_SECONDS)
                except TimeoutError:  # its worker died holding the answer; Dask will run it again
                    continue
                del running[n]
                yield n, answer
            if not finished:
                time.sleep(0.1)
            if finished or client.nthreads():
                last_saw_workers = time.monotonic()
            elif time.monotonic() - last_saw_workers > IDLE_SECONDS:
                raise ReboundError(
                    f"the scheduler at {self._address} has had no worker for {IDLE_SECONDS} s; "
                    "start some, then run the same command to resume"
                )

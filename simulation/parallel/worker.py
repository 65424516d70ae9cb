"""A worker process: reads pickled calls on stdin and answers each on stdout."""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import Any

from simulation.errors import ReboundError
from simulation.support.collector import collect_seldom
from simulation.support.messages import Message
from simulation.version import __version__


def failure(error: Exception) -> ReboundError:
    """The error to send back for an exception, with its traceback as text, which pickling drops."""
    if isinstance(error, ReboundError):
        return error
    if isinstance(error, MemoryError):
        return ReboundError("a worker ran out of memory; use fewer workers")
    trace = "".join(traceback.format_exception(error)).rstrip()
    text = (
        f"a worker failed with {error!r}. This is a bug in Rebound {__version__}; "
        f"please report it with this traceback:\n{trace}"
    )
    return ReboundError(Message(text, "worker_failed", traceback=trace))


def _listen(inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)  # the parent is gone, however it went: stop even in the middle of a task
    except BaseException as error:
        print(repr(error), file=sys.stderr, flush=True)
        os._exit(1)


def main() -> None:
    """Serve until stdin closes. The first message is the function and its shared argument."""
    collect_seldom()
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr  # a stray print must not corrupt an answer
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    function, shared = inbox.get()
    while True:
        try:
            answer = function(shared, inbox.get())
        except Exception as error:
            answer = failure(error)
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()

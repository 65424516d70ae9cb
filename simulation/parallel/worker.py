"""A worker process: reads pickled calls on stdin and answers each on stdout."""

import os
import pickle
import queue
import sys
import threading
from typing import Any

from simulation.errors import ReboundError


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
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    function, shared = inbox.get()
    while True:
        try:
            answer = function(shared, inbox.get())
        except Exception as error:
            known = isinstance(error, ReboundError)
            answer = error if known else ReboundError(f"a worker failed with {error!r}")
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()

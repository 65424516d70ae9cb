"""A stand-in for `python -m MODULE` that starts with the libraries and the compiled engine loaded.

Loading them costs a worker or a command more than a second, and the tests start hundreds. So one
server loads them once, and forks for each call. The caller is a small process that hands over its
arguments, folder, environment and streams. If it is killed, so is its fork.
"""

import contextlib
import marshal
import os
import socket
import sys

PRELOADED = (
    "rebound_tui.presentation.exports.runs",
    "rebound_tui.presentation.exports.searches",
    "simulation.inference.calibration",
    "simulation.inference.uncertainty",
    "simulation.search.sweep",
    "simulation.stochastic.running",
    "moocore",
    "scipy.integrate",
    "scipy.signal",
    "typer",
)
_STREAMS = (0, 1, 2)


@contextlib.contextmanager
def serving():
    """Start a server, and give a folder whose programs `warm-python` and `rebound` call it."""
    import shlex
    import subprocess
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryDirectory() as name, socket.socket(socket.AF_UNIX) as listener:
        folder = Path(name)
        listener.bind(str(folder / "socket"))
        listener.listen()
        call = shlex.join([sys.executable, "-IS", __file__, str(folder / "socket")])
        for program, arguments in {"warm-python": "", "rebound": "-m rebound_tui"}.items():
            (folder / program).write_text(f'#!/bin/sh\nexec {call} {arguments} "$@"\n')
            (folder / program).chmod(0o700)
        serve = f"from tests.warm_python import serve; serve({listener.fileno()}, {name!r})"
        with subprocess.Popen(
            [sys.executable, "-c", serve],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork would lose other threads
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
        ):
            listener.close()  # so that a call fails, and does not wait, if the server has died
            yield folder


def serve(descriptor, folder):
    """Answer calls until stdin closes. Nothing is loaded before the first."""
    import select

    listener = socket.socket(fileno=descriptor)
    sys.executable = f"{folder}/warm-python"  # for the workers of a command
    waiting = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        if "simulation" not in sys.modules:
            _preload()
        with listener.accept()[0] as caller:
            if not (pid := os.fork()):
                try:
                    listener.close()
                    _supervise(caller)
                finally:
                    os._exit(0)
        waiting = {one for one in waiting | {pid} if not os.waitpid(one, os.WNOHANG)[0]}
    for one in waiting:
        os.waitpid(one, os.WNOHANG)
    os._exit(0)


def _preload():
    import importlib

    from simulation.support.collector import collector_paused

    with collector_paused():
        for name in PRELOADED:
            importlib.import_module(name)
        importlib.import_module("simulation.parallel.precompile").precompile()


def _supervise(caller):
    """Run one call in a fork, and send back its exit code."""
    import signal
    import threading

    streams = socket.recv_fds(caller, 1, len(_STREAMS))[1]
    request = marshal.load(caller.makefile("rb"))
    if not (pid := os.fork()):
        caller.close()
        try:
            os._exit(_run(streams, *request))
        finally:
            os._exit(1)

    def kill_when_the_caller_is_gone():
        with contextlib.suppress(OSError):
            caller.recv(1)
            os.kill(pid, signal.SIGKILL)

    threading.Thread(target=kill_when_the_caller_is_gone, daemon=True).start()
    code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    caller.send(bytes([code % 256]))


def _run(streams, arguments, folder, environment):
    import atexit
    import runpy
    import traceback

    for theirs, ours in zip(streams, _STREAMS, strict=True):
        os.dup2(theirs, ours)
        os.close(theirs)
    sys.stdin, sys.stdout, sys.stderr = sys.__stdin__, sys.__stdout__, sys.__stderr__ = [
        os.fdopen(one, "w" if one else "r", 1, "utf-8", closefd=False) for one in _STREAMS
    ]
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:1] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    sys.argv = arguments[arguments.index("-m") + 1 :]
    code = 0
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except SystemExit as ending:
        code = ending.code or 0
    except BaseException:
        traceback.print_exc()
        code = 1
    atexit._run_exitfuncs()
    with contextlib.suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    return code


def call(address, *arguments):
    """Have the server run `python` with these arguments, and give the exit code."""
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], _STREAMS)
        server.sendall(marshal.dumps((list(arguments), os.getcwd(), dict(os.environ))))  # noqa: PTH109
        return server.recv(1)[0]


if __name__ == "__main__":
    sys.exit(call(*sys.argv[1:]))

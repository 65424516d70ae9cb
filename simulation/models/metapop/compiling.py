"""Compiling with numba, through a cache on disk that may be damaged or out of reach."""

import contextlib
import hashlib
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.compiler import Compiler

from simulation.support.progress import Meter, current_listener


class _Disjoint(Compiler):  # type: ignore[misc]
    """Promises that no two arguments overlap, without which inner loops are not vectorised."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Reports a compilation as progress, since it takes seconds. Loading from a cache is quiet."""

    def on_start(self, _: object) -> None:
        Meter(current_listener(), "Compiling the fast engine, which happens only once", 1)

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())


class Compiled:
    """A function in machine code, which Python and other compiled functions can both call.

    Unless `disjoint` is False, no two of its arrays may share memory. Trouble with the cache costs
    a compilation, and no more.
    """

    def __init__(self, function: Callable[..., Any], disjoint: bool = True) -> None:
        options = {
            "nogil": True,
            "fastmath": {"contract"},
            "error_model": "numpy",
            "no_cfunc_wrapper": True,
            "pipeline_class": _Disjoint if disjoint else Compiler,
        }
        self._current = self._uncached = numba.njit(**options)(function)
        # What a compiled caller sees. It needs no entry from Python, which is slow to compile.
        self._inner = numba.njit(no_cpython_wrapper=True, **options)(function)
        self._numba_type_ = numba.typeof(self._inner)
        with contextlib.suppress(RuntimeError):  # there is nowhere to write a cache
            self._current = numba.njit(cache=True, **options)(function)

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self._current(*arguments)
        except Exception:  # a damaged pickle can raise anything, before the function has begun
            if self._current is self._uncached:
                raise
            with contextlib.suppress(Exception):
                self._current.recompile()  # empties the cache's index, for the next process to fill
            self._current = self._uncached
            return self._uncached(*arguments)


def defined_by(source: str, name: str) -> Callable[..., Any]:
    """The function of this name in generated source, ready to compile and to cache."""
    namespace: dict[str, Any] = {"__name__": __name__}
    exec(compile(source, __file__, "exec"), namespace)  # numba caches only what has a file
    return variant(namespace[name], source)


def variant(function: Callable[..., Any], source: str, **names: Any) -> Callable[..., Any]:
    """A copy of a function that sees other global `names`, and has a cache of its own.

    numba sees only that a function's own file has changed. So the cache's name also depends on the
    generated `source` that the function uses, and on all other compiled code of this package.
    """
    digest = hashlib.sha256(source.encode())
    for path in sorted(Path(__file__).parent.glob("compiled_*.py")):
        digest.update(path.read_bytes())
    copied = types.FunctionType(function.__code__, function.__globals__ | names)
    copied.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:16]}"
    return copied

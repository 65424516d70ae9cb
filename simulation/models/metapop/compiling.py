"""Compiling with numba, through a cache on disk that may be damaged or out of reach."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core.compiler import Compiler
from numba.extending import register_jitable


class _Disjoint(Compiler):  # type: ignore[misc]
    """Promises that no two arguments overlap, without which the inner loop is not vectorised."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def compiled(function: Callable[..., None], **options: Any) -> Callable[..., None]:
    """The function in machine code. Trouble with the cache costs a compilation, and no more."""
    options |= {"nogil": True, "pipeline_class": _Disjoint}
    uncached: Callable[..., None] = numba.njit(**options)(function)
    try:
        current = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache
        return uncached

    def call(*arguments: Any) -> None:
        nonlocal current
        try:
            current(*arguments)
        except Exception:  # a damaged pickle can raise anything, before the function has begun
            if current is uncached:
                raise
            with contextlib.suppress(Exception):
                current.recompile()  # empties the cache's index, for the next process to refill
            current = uncached
            uncached(*arguments)

    return call


def inlined(function: Callable[..., float]) -> Callable[..., float]:
    """The function, for use within a compiled one, whose loop it must not keep from vectorising."""
    registered: Callable[..., float] = register_jitable(inline="always")(function)
    return registered

"""Benchmarks. Every figure is a ratio of two things measured in the same run: make bench."""

import time
from collections.abc import Callable


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The shortest of several timings, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def report(name: str, measured: str, ratio: float, against: str, target: str = "") -> None:
    """Print one line of results."""
    aim = f" (target {target})" if target else ""
    print(
        f"{name:<30}{measured:>14}  {ratio:6.2f}x {against}{aim}",
        flush=True,
    )

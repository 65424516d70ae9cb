"""The cost of a strategy, what a second worker gains, and how early the front is useful."""

import functools
import tempfile
import time
from typing import cast

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import simulation
from scripts.bench import best_of, plain, report
from simulation.formats.loading import load_model
from simulation.models import MetapopModel
from simulation.models.values import member_count, strategies_in
from simulation.search.evaluate import evaluate
from simulation.search.fronts import hypervolume
from simulation.support.arrays import aligned
from simulation.support.extras import has_extra

PRODUCTS_A_DAY = 12
TARGETS = {"numpy": "<= 6", "numba": "<= 2"}


def floor(patches: int, days: int) -> float:
    """Seconds a strategy for the mobility products alone, at the best rate that BLAS reaches."""
    rng = np.random.default_rng(0)

    def each(columns: int) -> float:
        matrix = aligned((patches, patches), rng.random((patches, patches)))
        vectors, out = aligned((2, patches, columns), rng.random((patches, columns)))
        return (
            best_of(1, lambda: [np.matmul(matrix, vectors, out=out) for _ in range(500)])
            / 500
            / columns
        )

    return min(map(each, (64, 128, 256, 512))) * PRODUCTS_A_DAY * days


def engines(scenario: simulation.Scenario, grid: simulation.Grid) -> None:
    """Time every seventh chunk, in turns with the floor, since a shared machine drifts."""
    names = [name for name in TARGETS if name == "numpy" or has_extra("fast")]
    models = {name: load_model(scenario, name) for name in names}
    setup = cast(MetapopModel, models["numpy"]).setup
    order = grid.space.coarse_to_fine()
    size = models["numpy"].chunk_size
    firsts = range(0, len(order), 7 * size)
    chunks = [grid.space.on_grid(order[first : first + size]) for first in firsts]
    strategy = strategies_in(chunks[-1])[0]
    for model in models.values():
        same = plain.deaths(setup, strategy) / evaluate(model, chunks[-1])["deaths"][0]
        assert abs(same - 1) < 1e-9, "the baseline must compute the same thing"
    floors = []
    plains = []
    spent = dict.fromkeys(models, 0.0)
    for chunk in chunks:
        floors.append(floor(len(setup.region.ids), scenario.days))
        plains.append(best_of(2, functools.partial(plain.deaths, setup, strategy)))
        for name, model in models.items():
            spent[name] += best_of(2, functools.partial(evaluate, model, chunk))
    limit = float(np.median(floors))
    slow = float(np.median(plains))
    report("mobility products alone", f"{limit * 1e3:.2f} ms", 1, "the floor")
    report("plain numpy, one at a time", f"{slow * 1e3:.1f} ms", slow / limit, "the floor")
    for name, seconds in spent.items():
        each = seconds / sum(map(member_count, chunks))
        report(
            f"{name} engine",
            f"{each * 1e3:.2f} ms",
            each / limit,
            f"the floor, {slow / each:.0f}x faster than plain",
            TARGETS[name],
        )


def main(scenario: simulation.Scenario) -> None:
    grid = simulation.make_grid(scenario)
    print(
        f"BLAS kernel: {threadpool_info()[0].get('architecture')}; grid of {len(grid):,} strategies"
    )
    with threadpool_limits(1):
        engines(scenario, grid)
    seconds = []
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            points = simulation.sweep(scenario, grid, folder, workers=workers).points()
            seconds.append(time.perf_counter() - began)
    report(
        "whole sweep, two workers",
        f"{seconds[1]:.1f} s",
        seconds[0] / seconds[1],
        f"as fast as one ({seconds[0]:.1f} s)",
        ">= 1.7",
    )
    early = hypervolume(points[grid.space.coarse_to_fine()[: len(grid) // 20]]) / hypervolume(
        points
    )
    report("front after 5% of it", f"{early:.1%}", early, "the final hypervolume", ">= 0.95")

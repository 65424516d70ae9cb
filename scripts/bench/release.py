"""The cost of a strategy, a detailed run and a replicate against another checkout's.

    git worktree add ../released ba1f720
    make bench ARGS="release --against ../released"

Each checkout runs in a process of its own, and they take turns on the same work.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import simulation
from scripts.bench import report
from simulation.formats.loading import load_model
from simulation.models.values import strategies_in

ROOT = Path(__file__).resolve().parents[2]
_REPLICATES = 8

# Each kind of work gives the figures that the two checkouts must agree on.
_SERVER = """
import pickle, sys, time
import numpy as np
import simulation
from simulation.formats.loading import load_model
from simulation.models.values import strategy_values
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate

scenario = simulation.load_scenario("spain", sys.argv[1] or None)
models = {engine: load_model(scenario, engine) for engine in ("numba", "numpy")}

def strategies(engine, chunk):
    rows = evaluate(models[engine], strategy_values([Strategy(*one) for one in chunk]))
    return [rows[n] for n in ("next_peak", "icu_next_peak", "deaths", "infections", "doses_given")]

def detailed_run(engine, start):
    series = models[engine].with_values({"campaign.start": start}).run().series
    return [series[name][30:] for name in ("cases", "icu", "deaths", "S")]

def replicates(count, seed):
    models["numpy"].run_replicates(count, np.random.SeedSequence(seed))

while sys.stdin.buffer.peek(1):
    name, *arguments = pickle.load(sys.stdin.buffer)
    began = time.process_time()
    figures = globals()[name](*arguments)
    pickle.dump((time.process_time() - began, figures), sys.stdout.buffer)
    sys.stdout.flush()
"""


def _serve(checkout: Path, region: Path | None) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _SERVER, str(region.resolve()) if region else ""],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=tempfile.gettempdir(),
        env=os.environ | {"PYTHONPATH": str(checkout.resolve()), "OPENBLAS_NUM_THREADS": "1"},
    )


def _ask(server: "subprocess.Popen[bytes]", task: tuple[Any, ...]) -> Any:
    assert server.stdin and server.stdout
    pickle.dump(task, server.stdin)
    server.stdin.flush()
    return pickle.load(server.stdout)


def main(region: Path | None, other: Path) -> None:
    scenario = simulation.load_scenario("spain", region)
    space = simulation.make_grid(scenario).space
    order = space.coarse_to_fine()
    size = load_model(scenario).chunk_size
    chunks = [
        [(one.start, one.duration, one.priority) for one in strategies_in(space.on_grid(indices))]
        for indices in (order[first : first + size] for first in range(0, len(order), 17 * size))
    ]

    def compare(name: str, tasks: list[tuple[Any, ...]], count: int, target: str) -> None:
        """Report the cost of each of the `count` things that these tasks compute."""
        seconds = np.zeros(2)
        apart = []
        for task in tasks:
            turns = [[_ask(server, task) for server in (theirs, ours)] for _ in range(3)]
            seconds += np.min([[spent for spent, _ in turn] for turn in turns], axis=0)
            (_, expected), (_, found) = turns[0]
            if expected is not None:
                apart.append(np.abs(np.divide(found, expected) - 1).max())
        before, now = seconds / count * 1e3
        against = f"the time of {other.name} ({before:.2f} ms)"
        against += f", with results within {max(apart):.0e}" if apart else ""
        report(name, f"{now:.2f} ms", now / before, against, target)

    with _serve(other, region) as theirs, _serve(ROOT, region) as ours:
        for engine in ("numba", "numpy"):
            tasks: list[tuple[Any, ...]] = [("strategies", engine, chunk) for chunk in chunks]
            compare(f"a strategy, {engine}", tasks, sum(map(len, chunks)), "<= 1.1")
        for engine, target in (("numba", "<= 0.5"), ("numpy", "")):
            tasks = [("detailed_run", engine, start) for start in range(40, 140, 10)]
            compare(f"a detailed run, {engine}", tasks, len(tasks), target)
        tasks = [("replicates", _REPLICATES, seed) for seed in range(2)]
        compare("a replicate and its baseline", tasks, _REPLICATES * len(tasks), "<= 1.1")

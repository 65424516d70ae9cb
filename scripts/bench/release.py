"""The cost of a strategy against another checkout's, such as the last release.

    git worktree add ../released 627c4c0
    make bench ARGS="release --against ../released"

Each checkout runs in a process of its own, and they take turns on the same chunks.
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
COMPARED = ("next_peak", "icu_next_peak", "deaths", "infections", "doses_given")

# Written to run under both layouts of the package.
_SERVER = """
import pickle, sys, time
import simulation
from simulation.search import evaluate as module

scenario = simulation.load_scenario("spain", sys.argv[2] or None)
if hasattr(module, "Problem"):
    from simulation.campaign import Strategy
    model, pack = module.Problem.of(scenario, sys.argv[1]), list
else:
    from simulation.models.values import strategy_values as pack
    from simulation.scenario.campaign import Strategy
    model = module.strategy_model(scenario, sys.argv[1])
while sys.stdin.buffer.peek(1):
    chunk = pack([Strategy(*one) for one in pickle.load(sys.stdin.buffer)])
    began = time.process_time()
    rows = module.evaluate(model, chunk)
    pickle.dump((time.process_time() - began, rows), sys.stdout.buffer)
    sys.stdout.flush()
"""


def _ask(server: "subprocess.Popen[bytes]", chunk: list[Any]) -> Any:
    assert server.stdin and server.stdout
    pickle.dump(chunk, server.stdin)
    server.stdin.flush()
    return pickle.load(server.stdout)


def _compare(engine: str, region: Path | None, other: Path, chunks: list[list[Any]]) -> None:
    command = [sys.executable, "-c", _SERVER, engine, str(region.resolve()) if region else ""]
    servers = [
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=tempfile.gettempdir(),
            env=os.environ | {"PYTHONPATH": str(root.resolve()), "OPENBLAS_NUM_THREADS": "1"},
        )
        for root in (other, ROOT)
    ]
    seconds = np.zeros(2)
    apart = 0.0
    for chunk in chunks:
        turns = [[_ask(server, chunk) for server in servers] for _ in range(3)]
        seconds += np.min([[spent for spent, _ in turn] for turn in turns], axis=0)
        (_, theirs), (_, ours) = turns[0]
        apart = max(apart, *(np.abs(ours[name] / theirs[name] - 1).max() for name in COMPARED))
    for server in servers:
        server.communicate()
    before, now = seconds / sum(map(len, chunks)) * 1e3
    against = f"as fast as {other.name} ({before:.2f} ms), with results within {apart:.0e}"
    target = ">= 1.3" if engine == "numba" else ""
    report(f"a strategy, {engine}", f"{now:.2f} ms", before / now, against, target)


def main(region: Path | None, other: Path, engines: tuple[str, ...] = ("numba", "numpy")) -> None:
    scenario = simulation.load_scenario("spain", region)
    space = simulation.make_grid(scenario).space
    order = space.coarse_to_fine()
    size = load_model(scenario).chunk_size
    chunks = [
        [(one.start, one.duration, one.priority) for one in strategies_in(space.on_grid(indices))]
        for indices in (order[first : first + size] for first in range(0, len(order), 17 * size))
    ]
    for engine in engines:
        _compare(engine, region, other, chunks)

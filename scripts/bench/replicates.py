"""A replicate beside one of another package: python -m scripts.bench.replicates SCRIPT PYTHON."""

import argparse
import os
import re
import subprocess
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

import simulation
from scripts.bench import report

_REPLICATES = 8
_ONE_CORE = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def _theirs(script: Path, python: Path) -> float:
    """The peer takes a number of replicates, and prints the CPU seconds of each as (CPU 5.1)."""
    done = subprocess.run(
        [python, script, "1"], capture_output=True, text=True, env=os.environ | _ONE_CORE
    )
    found = re.search(r"\(CPU ([\d.]+)\)", done.stdout)
    if not found:
        raise SystemExit(f"{script} printed no time:\n{done.stdout}{done.stderr}")
    return float(found[1])


def _ours(scenario: simulation.Scenario, seed: int) -> float:
    """CPU seconds for a replicate and its baseline, with their verdict and quantiles."""
    with threadpool_limits(1):
        began = time.process_time()
        assert simulation.run_replicates(scenario, _REPLICATES, seed=seed, workers=1).quantiles
        return (time.process_time() - began) / _REPLICATES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script", type=Path, help="the same workload in the other package")
    parser.add_argument("python", type=Path, help="an interpreter that has that package")
    parser.add_argument("--region", type=Path, help="region tables in place of the built-in Spain")
    parser.add_argument("--rounds", type=int, default=3, help="turns each; the best is reported")
    arguments = parser.parse_args()
    scenario = simulation.load_scenario("spain", arguments.region).with_values(start=40, priority=1)
    simulation.simulate(scenario)  # reads the files, untimed, as the peer compiles untimed
    ours = []
    theirs = []
    for seed in range(arguments.rounds):
        theirs.append(_theirs(arguments.script, arguments.python))
        ours.append(_ours(scenario, seed))
    report("the peer's replicate", f"{min(theirs):.2f} s", 1, "itself")
    speed = min(theirs) / min(ours)
    report("a replicate with its baseline", f"{min(ours):.3f} s", speed, "as fast", "15")


if __name__ == "__main__":
    main()

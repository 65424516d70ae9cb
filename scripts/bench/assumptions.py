"""What waning in stages and the stress test cost, in processor seconds."""

import os
import subprocess
import sys
import time
from pathlib import Path

import simulation
from scripts.bench import report
from simulation.formats.loading import load_model
from simulation.models.values import member_count
from simulation.search.evaluate import evaluate
from simulation.support.engines import ENGINES
from simulation.support.extras import has_extra

_TURNS = 3


def stages(scenario: simulation.Scenario, engine: str) -> None:
    """Time the same strategies with one stage and with four of both, in turns."""
    staged = scenario.with_values(immunity_stages=4, waning_stages=4)
    models = [load_model(one, engine) for one in (scenario, staged)]
    space = simulation.make_grid(scenario).space
    strategies = space.on_grid(space.coarse_to_fine()[: models[0].chunk_size])
    best = [float("inf")] * 2
    for _ in range(_TURNS + 1):  # the first turn compiles, and runs the baseline
        for number, model in enumerate(models):
            began = time.process_time()
            evaluate(model, strategies)
            best[number] = min(best[number], time.process_time() - began)
    each = f"{1e3 * best[1] / member_count(strategies):.2f} ms"
    report(f"four stages of both, {engine}", each, best[1] / best[0], "a plain strategy", "<= 2")


def _seconds(arguments: list[str]) -> float:
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "rebound_tui", *arguments], check=True, capture_output=True
    )
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main(region: Path | None) -> None:
    """Print a line for each engine, and one for each preset's `run --stress`."""
    for engine in ENGINES[: 1 + has_extra("fast")]:
        stages(simulation.load_scenario("spain", region), engine)
    for preset in ("spain", "influenza", "influenza-yearly"):
        command = ["run", preset, *(["--region", str(region)] if region else [])]
        turns = [(_seconds(command), _seconds([*command, "--stress"])) for _ in range(_TURNS)]
        plain, tested = map(min, zip(*turns, strict=True))
        report(f"run {preset} --stress", f"{tested:.1f} s", tested / plain, "run", "<= 10")

"""How time and memory grow with strategies, days and links. Each sweep is a process of its own."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from scripts.bench import report
from simulation.formats.regions.region import PATCH_FILE, TRIPS_FILE
from simulation.formats.writing import write_table

MEASURED = """
import resource, sys
from rebound_tui.__main__ import main
try:
    main()
finally:
    who = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    print(*(resource.getrusage(one).ru_maxrss // 1024 for one in who), file=sys.stderr)
"""


def _sweep(name: str, against: float | None, *arguments: str) -> float:
    """Report one sweep, and return its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", MEASURED, "sweep", *arguments, "--out", folder, "--json"]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        seconds = time.perf_counter() - began
    parent, worker = done.stderr.split()[-2:]
    detail = (
        f"({json.loads(done.stdout)['done']:,} strategies; {parent} MB main, {worker} MB a worker)"
    )
    report(name, f"{seconds:.1f} s", seconds / (against or seconds), detail)
    return seconds


def _ring(folder: Path, patches: int) -> None:
    """A made-up region in which each patch is linked to 20 neighbours."""
    people = {age: np.full(patches, 5000) for age in "YMO"}
    write_table(
        folder / PATCH_FILE, {"id": range(patches), "area": np.full(patches, 100), **people}
    )
    origin = np.arange(patches).repeat(20)
    target = (origin + np.tile(np.arange(20), patches)) % patches
    write_table(
        folder / TRIPS_FILE,
        {"source_idx": origin + 1, "target_idx": target + 1, "trips": origin * 0 + 1},
    )


def main(region: Path | None, zones: Path | None) -> None:
    spain = ["spain", *(["--region", str(region)] if region else [])]
    usual = _sweep("the default sweep", None, *spain)
    _sweep("10x the strategies", usual, *spain, "--durations", "3:120:3")
    thin = [*spain, "--starts", "1:40"]
    usual = _sweep("600 days", None, *thin)
    _sweep("10x the days", usual, *thin, "--days", "6000")
    with tempfile.TemporaryDirectory() as folder:
        ring = ["spain", "--region", folder, "--starts", "1:10", "--durations", "30"]
        first = None
        for patches in (500, 5000):
            _ring(Path(folder), patches)
            seconds = _sweep(f"{20 * patches:,} links", first, *ring)
            first = first or seconds
    if zones:
        _sweep(zones.name, None, str(zones), "--starts", "1:100:10", "--durations", "30")

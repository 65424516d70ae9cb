"""A sweep's sweep.json: its grid, its baselines, and what it was run with."""

import dataclasses
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.files import check_version, read_json
from simulation.formats.scenario_files import SWEEP_FILE
from simulation.formats.writing import write_json
from simulation.search.grid import Grid, Search
from simulation.search.plan import SweepPlan
from simulation.search.space import NumberAxis
from simulation.search.variants import Baseline
from simulation.version import __version__

VERSION = 3


def write_manifest(folder: Path, plan: SweepPlan) -> None:
    """Record what a folder is to hold."""
    model = plan.model
    packages = dict.fromkeys(["numpy", "scipy", model.engine])
    versions = {"rebound": __version__, "python": platform.python_version()}
    manifest = {
        "version": VERSION,
        "numerics": model.numerics,
        "engine": model.engine,
        "versions": versions | {name: metadata.version(name) for name in packages},
        "inputs": model.digests,
        "baseline_peak_days": Baseline.of(model).peak_days,
        "later_wave": plan.later_wave,
        "baselines": [dataclasses.asdict(baseline) for baseline in plan.baselines],
        "grid": dataclasses.asdict(plan.grid),
    }
    write_json(folder / SWEEP_FILE, manifest)


def read_manifest(folder: Path) -> dict[str, Any]:
    """Read and check a folder's sweep.json, in one form for every format version."""
    path = folder / SWEEP_FILE
    data = read_json(path)
    check_version(path, data.get("version"), VERSION)
    try:
        grid = _stored_grid(data["grid"])
        baselines = tuple(map(_stored_baseline, data.get("baselines", ())))
        if baselines and len(baselines) != len(grid.assumptions):
            raise ValueError("baselines")
        return {
            "grid": grid,
            "baselines": baselines,
            "baseline_peak_days": tuple(map(float, data["baseline_peak_days"])),
            "engine": str(data["engine"]),
            "inputs": dict(data["inputs"]),
            "numerics": 0 if data["version"] == 1 else int(data["numerics"]),
            "later_wave": data["version"] == 1 or bool(data["later_wave"]),
        }
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path}: is damaged ({error!r}); copy it again, or sweep afresh"
        ) from None


def _stored_baseline(baseline: dict[str, Any]) -> Baseline:
    since = baseline["last_wave_from"]
    return Baseline(
        tuple(map(float, baseline["peak_days"])),
        bool(baseline["later_wave"]),
        None if since is None else int(since),
    )


def _stored_grid(grid: dict[str, Any]) -> Grid:
    more = tuple(
        NumberAxis(
            str(axis["key"]),
            tuple(map(float, axis["values"])),
            bool(axis["whole"]),
            chosen=bool(axis.get("chosen")),
        )
        for axis in grid.get("more", ())
    )
    search = None
    if stored := grid.get("search"):
        search = Search(
            int(stored["strategies"]),
            int(stored["seed"]),
            tuple(map(str, stored["objectives"])),
            tuple((str(name), float(cap)) for name, cap in stored["caps"]),
            bool(stored["free_priority"]),
            bool(stored.get("advised")),  # a search of version 2 was not, and resumes as it began
        )
    return Grid(
        tuple(map(int, grid["starts"])),
        tuple(map(int, grid["durations"])),
        tuple(tuple(map(float, weights)) for weights in grid["priorities"]),
        more,
        search,
    )

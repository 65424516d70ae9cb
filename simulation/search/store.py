"""A sweep's folder. Every file appears whole or not at all, so a kill at any moment loses little.

sweep.json      format version, grid, input digests, versions
scenario.toml   with copies of its files in inputs/
chunks/*.npz    finished strategies and their grid indices, until all are done
results.csv     the whole table, once all are done
"""

import contextlib
import dataclasses
import os
import platform
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats import stored_scenario
from simulation.formats.files import check_version, read_json
from simulation.formats.locking import locked
from simulation.formats.scenario_files import SCENARIO_FILE, read_toml
from simulation.formats.writing import TEMPORARY, atomic, write_json, write_table
from simulation.models import Model
from simulation.scenario.fingerprint import differences, fingerprint
from simulation.search.evaluate import Rows
from simulation.search.grid import Grid
from simulation.search.results_file import read_results
from simulation.search.space import NumberAxis
from simulation.search.table import Sweep
from simulation.support.arrays import Ints
from simulation.version import __version__

VERSION = 1
MANIFEST, RESULTS, CHUNKS = "sweep.json", "results.csv", "chunks"

Chunk = tuple[Ints, Rows]

SWEPT = tuple(f"campaign.{name}" for name in ("enabled", "start", "duration", "priority"))


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, and clear away what a killed writer left."""
    with locked(folder):
        for place in (folder, folder / CHUNKS, folder / stored_scenario.INPUTS):
            for debris in place.glob(f"{TEMPORARY}-*"):
                debris.unlink()
        yield


def prepare(folder: Path, model: Model[Any], grid: Grid) -> str | None:
    """Set a folder up for this sweep, or check that it holds it and say which engine began it."""
    scenario = model.scenario
    has_work = (folder / RESULTS).exists() or (folder / CHUNKS).exists()
    if has_work and (folder / MANIFEST).exists() and (folder / SCENARIO_FILE).exists():
        manifest, stored = _read_manifest(folder), read_toml(folder / SCENARIO_FILE)
        theirs = fingerprint(stored, manifest["inputs"])
        changed = differences(theirs, fingerprint(scenario, model.digests), SWEPT)
        if changed or manifest["grid"] != grid:
            what = f"scenario ({', '.join(changed[:4])} differs)" if changed else "grid"
            raise InputError(f"{folder}: holds a sweep of another {what}; choose another folder")
        return str(manifest["engine"])
    # The manifest is written first, so with it there the scenario's files are ours to write again.
    ours = () if (folder / MANIFEST).exists() else (SCENARIO_FILE, stored_scenario.INPUTS)
    if taken := [name for name in (RESULTS, CHUNKS, *ours) if (folder / name).exists()]:
        raise InputError(
            f"{folder}: has a {taken[0]} that a sweep would overwrite; choose another folder"
        )
    packages = dict.fromkeys(["numpy", "scipy", model.engine])
    versions = {"rebound": __version__, "python": platform.python_version()}
    manifest = {
        "version": VERSION,
        "engine": model.engine,
        "versions": versions | {name: metadata.version(name) for name in packages},
        "inputs": model.digests,
        "baseline_peak_days": [peak.day for peak in model.baseline_run.tally.cases.peaks],
        "grid": dataclasses.asdict(grid),
    }
    write_json(folder / MANIFEST, manifest)
    stored_scenario.store_scenario(scenario, folder)
    return None


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    data = read_json(path)
    check_version(path, data.get("version"), VERSION)
    try:
        grid = data["grid"]
        return {
            "grid": Grid(
                tuple(map(int, grid["starts"])),
                tuple(map(int, grid["durations"])),
                tuple(tuple(map(float, weights)) for weights in grid["priorities"]),
                tuple(
                    NumberAxis(str(axis["key"]), tuple(map(float, axis["values"])), axis["whole"])
                    for axis in grid.get("more", ())
                ),
            ),
            "baseline_peak_days": tuple(map(float, data["baseline_peak_days"])),
            "engine": str(data["engine"]),
            "inputs": dict(data["inputs"]),
        }
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path}: is damaged ({error!r}); copy it again, or sweep afresh"
        ) from None


def save_chunk(folder: Path, chunk: Chunk) -> None:
    """Keep finished strategies."""
    with atomic(folder / CHUNKS / f"{chunk[0][0]:07}.npz") as temporary:
        np.savez(temporary, indices=chunk[0], rows=chunk[1])


def load_chunks(folder: Path) -> list[Chunk]:
    """The chunks kept so far. A damaged one counts as not done."""
    chunks = []
    for path in sorted((folder / CHUNKS).glob("[0-9]*.npz")):
        damaged = contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
        with damaged, path.open("rb") as file, np.load(file) as data:
            chunks.append((data["indices"], data["rows"]))
    return chunks


def assemble(chunks: Sequence[Chunk]) -> Rows:
    """The rows of all chunks, in grid order."""
    if not chunks:
        return np.empty(0, dtype=[])
    indices, rows = (np.concatenate(parts) for parts in zip(*chunks, strict=True))
    in_order: Rows = rows[np.unique(indices, return_index=True)[1]]
    return in_order


def finish(folder: Path, rows: Rows) -> None:
    """Write the whole table, after which the chunks are not needed."""
    write_table(folder / RESULTS, {name: rows[name] for name in rows.dtype.names or ()})
    shutil.rmtree(folder / CHUNKS, ignore_errors=True)


def open_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open a sweep's folder, finished or not. Raises InputError if it is not one."""
    folder = Path(folder)
    if folder.name in (RESULTS, MANIFEST):
        folder = folder.parent
    if not (folder / MANIFEST).exists():
        raise InputError(f"{folder}: has no {MANIFEST}; name a folder that rebound sweep wrote")
    manifest, scenario = _read_manifest(folder), read_toml(folder / SCENARIO_FILE)
    # Chunks first: if a writer finishes and removes them meanwhile, its table is there by then.
    rows = assemble(load_chunks(folder))
    if (folder / RESULTS).exists():
        rows = read_results(folder / RESULTS, scenario, manifest["grid"])
    return Sweep(
        scenario, manifest["grid"], rows, manifest["baseline_peak_days"], manifest["engine"], folder
    )

"""A sweep's folder. Every file appears whole or not at all, so a kill at any moment loses little.

sweep.json      format version, numerics, grid and any search, baselines, input digests, versions
scenario.toml   with copies of its files in inputs/
chunks/*.npz    finished strategies and their grid indices, until all are done
superseded/     chunks of other numerics, set aside until all are done again
results.csv     the whole table, once all are done
"""

import contextlib
import os
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.scenario_files import (
    INPUTS,
    SCENARIO_FILE,
    SWEEP_FILE,
    read_toml,
    store_scenario,
)
from simulation.formats.stored.locking import locked
from simulation.formats.stored.outputs import SWEEP, check_output_folder
from simulation.formats.stored.own_csv import OwnTable
from simulation.formats.writing import TEMPORARY, atomic, write_error, write_table
from simulation.models import model_type
from simulation.outcomes.objectives import OBJECTIVES
from simulation.scenario import Scenario
from simulation.scenario.fingerprint import differences, fingerprint
from simulation.search.evaluate import CONTACT_DAYS, Rows, column_name, row_type
from simulation.search.grid import Grid
from simulation.search.manifest import read_manifest, write_manifest
from simulation.search.plan import SWEPT, SweepPlan
from simulation.search.sweep_result import Sweep
from simulation.support.arrays import Ints
from simulation.support.notices import search_notices

RESULTS = "results.csv"
CHUNKS = "chunks"
SUPERSEDED = "superseded"

Chunk = tuple[Ints, Rows]


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, and clear away what a killed writer left."""
    check_output_folder(folder, SWEEP)
    with locked(folder):
        for place in (folder, folder / CHUNKS, folder / INPUTS):
            for debris in place.glob(f"{TEMPORARY}-*"):
                debris.unlink()
        yield


def prepare(folder: Path, plan: SweepPlan) -> tuple[str, ...]:
    """Set a folder up for this sweep, or check that it holds it. Returns notes on what was done."""
    has_work = (folder / RESULTS).exists() or (folder / CHUNKS).exists()
    if has_work and (folder / SWEEP_FILE).exists() and (folder / SCENARIO_FILE).exists():
        return _take_up(folder, plan)
    # The manifest is written first, so with it there the scenario's files are ours to write again.
    ours = () if (folder / SWEEP_FILE).exists() else (SCENARIO_FILE, INPUTS)
    if taken := [name for name in (RESULTS, CHUNKS, *ours) if (folder / name).exists()]:
        raise InputError(
            f"{folder}: has a {taken[0]} that a sweep would overwrite; choose another folder"
        )
    write_manifest(folder, plan)
    store_scenario(plan.model.scenario.with_fixed_doses(), folder)
    return ()


def _take_up(folder: Path, plan: SweepPlan) -> tuple[str, ...]:
    model = plan.model
    grid = plan.grid
    manifest = read_manifest(folder)
    theirs = fingerprint(read_toml(folder / SCENARIO_FILE), manifest["inputs"])
    changed = differences(theirs, fingerprint(model.scenario, model.digests), SWEPT)
    if changed or manifest["grid"] != grid:
        what = f"scenario ({', '.join(changed[:4])} differs)" if changed else "grid"
        if not changed and (grid.search or manifest["grid"].search):
            what = "grid, number of runs, seed, objective or cap"
        raise InputError(f"{folder}: holds a sweep of another {what}; choose another folder")
    same_numerics = manifest["numerics"] == model.numerics
    if (folder / RESULTS).exists() or (same_numerics and manifest["engine"] == model.engine):
        return ()
    try:
        shutil.rmtree(folder / SUPERSEDED, ignore_errors=True)
        (folder / CHUNKS).rename(folder / SUPERSEDED)
    except OSError as error:
        raise write_error(folder, error) from None
    write_manifest(folder, plan)
    return (search_notices.restarted(folder, manifest["engine"] if same_numerics else None),)


def grid_of(folder: Path) -> Grid:
    """The grid of the sweep in a folder, as it was when that sweep began."""
    grid: Grid = read_manifest(folder)["grid"]
    return grid


def engine_of(folder: Path) -> str | None:
    """The engine that began the sweep in a folder, if one has begun."""
    return str(read_manifest(folder)["engine"]) if (folder / SWEEP_FILE).exists() else None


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
    for name in (CHUNKS, SUPERSEDED):
        shutil.rmtree(folder / name, ignore_errors=True)


def open_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open a sweep's folder, finished or not.

    Args:
        folder: One that `sweep` wrote.

    Returns:
        A `Sweep`.

    Raises:
        InputError: If it is not such a folder, or is damaged.

    Example:
        >>> simulation.open_sweep("sweeps/island").complete
        True
    """
    folder = Path(folder)
    if folder.name in (RESULTS, SWEEP_FILE):
        folder = folder.parent
    if not (folder / SWEEP_FILE).exists():
        raise InputError(f"{folder}: has no {SWEEP_FILE}; name a folder that rebound sweep wrote")
    manifest = read_manifest(folder)
    scenario = read_toml(folder / SCENARIO_FILE)
    # Chunks first: if a writer finishes and removes them meanwhile, its table is there by then.
    rows = assemble(load_chunks(folder))
    if (folder / RESULTS).exists():
        rows = read_results(folder / RESULTS, scenario, manifest["grid"])
    return Sweep(
        scenario,
        manifest["grid"],
        rows,
        manifest["baseline_peak_days"],
        manifest["engine"],
        folder,
        manifest["later_wave"],
        baselines=manifest["baselines"],
        caps=dict(manifest["grid"].search.caps) if manifest["grid"].search else {},
    )


def read_results(path: Path, scenario: Scenario, grid: Grid) -> Rows:
    """The rows of a finished sweep."""
    needed = ["start", "duration", "next_peak_change", "infections_change", "next_peak_censored"]
    needed += ["doses_given", "doses_unused", "rate", "next_peak"]
    objectives = model_type(scenario).objectives()
    needed += [f"{name}_change" for name in ("deaths", "icu_next_peak") if name in objectives]
    if grid.priorities[0]:
        needed += ["target", *(f"priority_{age}" for age in scenario.ages)]
    needed += [column_name(axis.key) for axis in grid.more]
    later = [
        *(f"{name}{end}" for name in OBJECTIVES for end in ("_change", "")),
        "icu_next_peak_censored",
        "next_peak_day",
        "verdict",
        "days_above_capacity",
        CONTACT_DAYS,
    ]
    table = OwnTable(path, *needed)
    if len(table) != len(grid):
        raise InputError(
            f"{path}: has {len(table):,} rows for {len(grid):,} strategies; copy it again, "
            "or delete it and run the sweep again"
        )
    off_grid = ~np.isin(table.numbers("start"), grid.starts)
    off_grid |= ~np.isin(table.numbers("duration"), grid.durations)
    for axis in grid.more:
        off_grid |= ~np.isin(table.numbers(column_name(axis.key)), axis.values)
    if off_grid.any():
        raise InputError(
            f"{path}, line {off_grid.argmax() + 2}: is not on the sweep's grid; copy the file again"
        )
    names = [name for name in dict.fromkeys(table.header) if name in needed + later]
    rows = np.empty(len(grid), row_type(scenario, names))
    for name in names:
        kind = rows.dtype[name].kind
        if kind == "U":
            rows[name] = table.texts(name)
        elif kind == "b":
            rows[name] = table.flags(name)
        else:
            rows[name] = table.numbers(name, blanks=name.endswith("_change"))
    return rows

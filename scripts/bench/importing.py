"""How the time and memory of an import grow with its rows. Each is a process of its own."""

import datetime as dt
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.bench import report
from scripts.bench.scale import MEASURED

_ROWS = (250_000, 500_000, 1_000_000)
_BANDS = [f"{low}-{low + 9}" for low in range(0, 90, 10)] + ["90+"]
_PLACES = 100


def _write_doses(path: Path, rows: int, releases: int) -> None:
    """Made-up doses by date, place and age band. Several releases of each are running totals."""
    with path.open("w") as file:
        file.write("date,as_of,place,supplier,age,doses\n")
        for line in range(rows):
            row, release = divmod(line, releases)
            day, within = divmod(row, _PLACES * len(_BANDS))
            place, band = divmod(within, len(_BANDS))
            date = dt.date(2021, 1, 1) + dt.timedelta(day)
            doses = row * 7919 % 997 + (1000 * day if releases > 1 else 0)
            cells = date, f"2025-01-0{release + 1}", f"place {place}", f"S{row % 3}", _BANDS[band]
            file.write(f"{','.join(map(str, cells))},{doses}\n")


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _import(folder: Path, rows: int, releases: int) -> tuple[float, float]:
    """The processor seconds and megabytes of one import."""
    source = folder / "published.csv"
    _write_doses(source, rows, releases)
    command = ["import", "doses", str(source), "--out", str(folder / "clean.csv")]
    command += ["--cumulative"] * (releases > 1)
    before = _children_seconds()
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *command], capture_output=True, text=True, check=True
    )
    return _children_seconds() - before, float(done.stderr.split()[-2])


def main() -> None:
    """A table that only needs adding up, and one of running totals with two releases."""
    _report("rows", 1)
    _report("revised totals", 2)


def _report(what: str, releases: int) -> None:
    """Report each size against the first, a row for a row, less what starting up takes."""
    with tempfile.TemporaryDirectory() as folder:
        idle_seconds, idle_memory = _import(Path(folder), 10, releases)
        costs = {rows: _import(Path(folder), rows, releases) for rows in _ROWS}
    per_row = {
        rows: ((seconds - idle_seconds) / rows, (memory - idle_memory) / rows)
        for rows, (seconds, memory) in costs.items()
    }
    first = per_row[_ROWS[0]]
    for rows, (seconds, memory) in costs.items():
        name = f"import {rows:,} {what}"
        report(name, f"{seconds:.1f} s", per_row[rows][0] / first[0], "the time a row", "1")
        report("", f"{memory:.0f} MB", per_row[rows][1] / first[1], "the memory a row", "1")

"""A result's tables, and writing them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats import netcdf
from simulation.formats.writing import write_json, write_table
from simulation.outcomes.results import Result
from simulation.support.arrays import Floats, ratio

DATA_SUFFIXES = (".csv", ".json", ".nc")


def daily_table(result: Result) -> dict[str, Any]:
    """A row a day. A scenario with a start date gets a last column of dates."""
    days = range(result.scenario.days + 1)
    table: dict[str, Any] = {**result.run.series, "day": days}
    if result.scenario.start_date:
        table["date"] = [result.scenario.date(day) for day in days]
    return table


def patch_table(result: Result) -> dict[str, Any]:
    """A row a patch: its highest cases and its deaths, with and without doses."""
    patches, baseline = result.run.patches, result.baseline.patches
    if patches is None or baseline is None:
        raise InputError("a SIRS scenario has no patches; use a metapopulation, such as spain")
    return {
        "id": patches.ids,
        "name": patches.names,
        "residents": patches.residents,
        "peak": patches.peak,
        "peak_day": patches.peak_day.astype(int),
        "deaths": patches.deaths,
        "peak_per_100k": 1e5 * ratio(patches.peak, patches.residents),
        "deaths_per_100k": 1e5 * ratio(patches.deaths, patches.residents),
        "baseline_peak": baseline.peak,
        "baseline_deaths": baseline.deaths,
    }


def write_data(result: Result, path: Path, bands: Mapping[str, Floats] | None = None) -> None:
    """Write a run in the format that the path's suffix, one of DATA_SUFFIXES, names."""
    suffix, edges = path.suffix.lower(), dict[str, Floats]()
    for name, (low, high) in (bands or {}).items():
        edges |= {f"{name}_low": low, f"{name}_high": high}
    if suffix == ".csv":
        write_table(path, daily_table(result) | edges)
    elif suffix == ".json":
        series = {name: values.tolist() for name, values in {**result.run.series, **edges}.items()}
        write_json(path, result.to_json() | {"series": series})
    else:
        netcdf.write_netcdf([path], result.model)

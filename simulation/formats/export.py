"""A result's tables, and writing them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats import netcdf
from simulation.formats.writing import write_json, write_table
from simulation.results.by_patch import patch_peaks
from simulation.results.result import Result, daily_table
from simulation.support.arrays import Floats, ratio

DATA_SUFFIXES = (".csv", ".json", ".nc")


def daily_series(result: Result, bands: Mapping[str, Floats] | None = None) -> dict[str, Any]:
    """The numbers of the daily table, as lists for JSON."""
    columns = daily_table(result, bands) | {"day": result.run.series["day"]}
    return {name: values.tolist() for name, values in columns.items() if name != "date"}


def patch_table(result: Result) -> dict[str, Any]:
    """A row a patch: its highest cases, its deaths and its next peak, with and without doses."""
    patches = result.run.patches
    baseline = result.baseline.patches
    if patches is None or baseline is None:
        raise InputError("a SIRS scenario has no regions; use a metapopulation, such as spain")
    later = patch_peaks(result, patches, baseline)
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
        "next_peak": later.next_peak,
        "next_peak_day": later.day.astype(int),
        "baseline_next_peak": later.baseline_next_peak,
        "next_peak_change": later.change,
        "verdict": later.verdict,
    }


def write_data(result: Result, path: Path, bands: Mapping[str, Floats] | None = None) -> None:
    """Write a run in the format that the path's suffix, one of DATA_SUFFIXES, names."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_table(path, daily_table(result, bands))
    elif suffix == ".json":
        write_json(path, result.to_json() | {"series": daily_series(result, bands)})
    else:
        netcdf.write_netcdf([path], result.model)

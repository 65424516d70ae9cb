"""A run as a table with a row a patch."""

from typing import Any

from simulation.errors import InputError
from simulation.results.by_patch import patch_peaks
from simulation.results.result import Result
from simulation.support.arrays import ratio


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

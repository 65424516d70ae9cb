"""The next peak of each patch, with waves counted on that patch's own baseline."""

from dataclasses import dataclass

import numpy as np

from simulation.outcomes.assessment import is_slight
from simulation.outcomes.follow_up import LocalRebounds
from simulation.outcomes.records import Patches, Tally
from simulation.outcomes.verdict import SMALL_SHARE, BaselineComparison, Thresholds, Verdict
from simulation.results.result import Result
from simulation.support.arrays import Floats


@dataclass(frozen=True)
class PatchPeaks:
    """The next peak of each patch. The `change` is NaN where a patch has no later wave."""

    next_peak: Floats
    day: Floats
    baseline_next_peak: Floats
    change: Floats
    verdict: tuple[Verdict, ...]


def patch_peaks(result: Result, run: Patches, baseline: Patches) -> PatchPeaks:
    """Judge each patch as the whole is judged. A patch without doses still feels the others'."""
    doses = 0 if result.verdict == "no_doses" else 1
    start = result.first_difference // run.block_days
    comparisons = [
        BaselineComparison(Tally({"cases": theirs}, 0), start, Thresholds()).judge(
            Tally({"cases": ours}, 0, doses)
        )
        for ours, theirs in zip(run.cases.T, baseline.cases.T, strict=True)
    ]
    return PatchPeaks(
        np.array([one.run.next_peak.value for one in comparisons]),
        np.array([one.run.next_peak.day * run.block_days for one in comparisons]),
        np.array([one.baseline.next_peak.value for one in comparisons]),
        np.array([one.change["next_peak"] for one in comparisons], dtype=float),
        tuple(one.verdict for one in comparisons),
    )


def peak_changes(result: Result) -> Floats:
    """Each patch's change of the next peak, or of the highest where the whole has no later wave.

    NaN where the peak is not reached, or is measured against next to nothing.
    """
    run = result.run.patches
    baseline = result.baseline.patches
    assert run and baseline
    if result.verdict == "no_later_wave":
        return np.where(baseline.peak >= 1, run.peak / np.maximum(baseline.peak, 1) - 1, np.nan)
    later = patch_peaks(result, run, baseline)
    fair = later.baseline_next_peak >= np.maximum(SMALL_SHARE * baseline.peak, 1)
    return np.where(fair & np.isin(later.verdict, ("rebound", "no_rebound")), later.change, np.nan)


def local_rebounds(result: Result) -> LocalRebounds | None:
    """The patches that rebound, where the verdict on the whole region would hide them."""
    run = result.run.patches
    baseline = result.baseline.patches
    hiding = result.verdict in ("no_rebound", "no_later_wave") or result.effect.is_slight_rebound
    if not (hiding and run and baseline and len(run.ids) > 1):
        return None
    later = patch_peaks(result, run, baseline)
    rises = later.change[np.array(later.verdict) == "rebound"]
    if not len(rises):
        return None
    largest = float(rises.max()) if np.isfinite(rises).all() else None
    if result.rebound and is_slight(largest):
        return None
    return LocalRebounds(len(rises), len(run.ids), largest)

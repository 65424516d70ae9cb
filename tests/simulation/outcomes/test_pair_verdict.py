import math

import numpy as np
import pytest

from simulation.outcomes.pair_verdict import PairJudge
from simulation.outcomes.records import Replicates, Tally
from simulation.outcomes.verdict import BaselineComparison, Thresholds

DAYS = np.arange(301)


def curve(second=1000, day=200, floor=5):
    waves = 5000 * np.exp(-(((DAYS - 50) / 15) ** 2)) + second * np.exp(-(((DAYS - day) / 15) ** 2))
    return waves + floor


def judged(run, baseline, expected=None, expected_baseline=None):
    def block(cases):
        whole = np.rint([cases]).astype(np.int64)
        return Replicates({"cases": whole}, whole, whole.sum(axis=1), np.array([0]))

    usual = Tally({"cases": curve() if expected_baseline is None else expected_baseline}, 1)
    vaccinated = Tally({"cases": curve(1500) if expected is None else expected}, 1, doses_given=9)
    judge = PairJudge(BaselineComparison(usual, 60, Thresholds()), vaccinated, 1.0)
    return judge.pairs(block(run), block(baseline))[0]


GONE = curve(0, floor=0)
BACK = curve(1500, 240, floor=0)


@pytest.mark.parametrize(
    ("run", "baseline", "verdict", "reverse", "extinct"),
    [
        (curve(1500), curve(), "rebound", False, False),
        (curve(900), curve(), "no_rebound", True, False),
        (curve(), curve(), "no_rebound", False, False),
        (GONE, curve(), "no_rebound", True, True),
        (curve(), GONE, "rebound", False, False),
        (GONE, GONE, "no_later_wave", False, True),
        (curve(9000, 310), curve(), "too_short", False, False),
        (curve(0), curve(), "too_short", False, False),
        (BACK, curve(), "rebound", False, False),
        (np.where(DAYS < 260, curve(1500), 0), curve(), "rebound", False, False),
    ],
    ids=[
        *("higher", "lower", "equal", "dies out", "its baseline dies out", "both die out"),
        *("cut off", "its wave is yet to come", "brought back", "dies out after its wave"),
    ],
)
def test_a_pairs_verdict(run, baseline, verdict, reverse, extinct):
    pair = judged(run, baseline)
    assert (pair.verdict, pair.reverse, pair.run.extinct) == (verdict, reverse, extinct)
    assert pair.run.brought_back == (run is BACK)


def test_a_wave_against_nothing_has_no_percentage_and_no_wave_has_no_change():
    assert judged(curve(), GONE).change["next_peak"] == math.inf
    assert math.isnan(judged(GONE, GONE).change["next_peak"])


def test_a_late_tail_in_the_window_is_no_rebound_if_the_disease_then_dies():
    pair = judged(np.where(DAYS < 150, np.maximum(GONE, 3000 - 20 * DAYS), 0), curve(100))
    assert pair.run.next_peak > pair.baseline.next_peak
    assert pair.run.extinct and pair.verdict == "no_rebound"


def test_an_only_wave_that_is_delayed_is_no_rebound():
    only = 5000 * np.exp(-(((DAYS - 50) / 15) ** 2)) + 2
    delayed = np.roll(only, 100) / 2
    assert judged(delayed, only, delayed, only).verdict == "no_later_wave"

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import simulation
from simulation.scenario.campaign import Strategy
from simulation.search.fronts import front_indices, hypervolume
from tests.support import refusal


def brute_force(points):
    defined = [n for n, point in enumerate(points) if not np.isnan(point).any()]
    return [
        n
        for n in defined
        if not any(
            (points[m] <= points[n]).all() and (points[m] < points[n]).any() for m in defined
        )
    ]


@settings(max_examples=200)
@given(
    arrays(
        float,
        st.tuples(st.integers(0, 30), st.integers(1, 3)),
        elements=st.sampled_from([-2, -1, 0, 1, 2.5, np.nan, -np.inf, np.inf]),
        fill=st.nothing(),
    )
)
def test_the_front_equals_brute_force(points):
    assert sorted(front_indices(points)) == brute_force(points)


def test_hypervolume():
    assert hypervolume(np.array([[-2, -1], [-1, -3], [-1, -1], [1, -9]], float)) == 4
    assert hypervolume(np.array([[-2, -1, -1], [-1, -np.inf, -3]])) > 1e50


def test_a_sweeps_front_has_types_and_stars(island):
    sweep = simulation.sweep(
        island, simulation.make_grid(island, "1:261:26", "30,90", 0.25), workers=1, engine="numpy"
    )
    front, icu = sweep.front(), sweep.front("icu_next_peak,deaths")
    assert len(front) == len(brute_force(sweep.points()))
    assert {row["type"] for row in front} == {"early", "late"}
    for row in front:
        assert (row["type"] == "early") == (row["start"] < sweep.baseline_peak_days[0])
        assert row["starred"] == (row in icu)
    assert [row["target"] for row in map(sweep.row, range(3))] == ["elder", "adult", "child"]
    assert Strategy(0, 1, (0.4, 0.2, 0.4)).target(island.ages) == "mixed"
    assert ",rate,type,starred,start_date," in ",".join(front[0])  # the released order of its CSV
    assert "did you mean deaths?" in refusal(sweep.front, "next_peak,death")


def test_the_sirs_sweep_finds_the_flattening_campaign():
    sirs = simulation.load_scenario("sirs")
    assert len(simulation.make_grid(sirs)) == 134 * 121
    sweep = simulation.sweep(sirs, simulation.make_grid(sirs, "1:134:4", "30:150:10"))
    best = sweep.extreme("next_peak")
    assert (best["start"], best["duration"]) == (77, 90)
    assert sweep.flattening_limit == pytest.approx(-0.727, abs=1e-3)
    np.testing.assert_array_equal(
        sweep.rows[sweep.best_by_start()]["next_peak_change"], sweep.start_by_duration().min(axis=0)
    )

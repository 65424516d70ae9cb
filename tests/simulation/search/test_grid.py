import numpy as np
import pytest

import simulation
from simulation.search.fronts import hypervolume
from tests.support import refusal


def test_ranges_include_both_ends_and_may_be_dates(island):
    grid = simulation.make_grid(island, "2025-01-02:2025-01-12:5,40", [60, 30], 0.25)
    assert (grid.starts, grid.durations) == ((1, 6, 11, 40), (30, 60))
    assert grid.priorities == ((0.25, 0.25, 0.5), (0.25, 0.5, 0.25), (0.5, 0.25, 0.25))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"starts": "9:1"}, "lowest first"),
        ({"starts": "1:9:0"}, "starts: 0 is out of range"),
        ({"starts": "900"}, "0 to 599"),
        ({"durations": "x"}, "durations: 'x' is not a number"),
        ({"priority_step": 0.3}, "does not divide 1"),
        ({"priority_step": 0.5}, "too coarse"),
        ({"priority_step": 0.0001}, "the limit is 2,000,000"),
        ({"kind": "papre"}, "did you mean paper?"),
    ],
)
def test_bad_grids(island, given, words):
    assert words in refusal(simulation.make_grid, island, **given)


def test_default_starts_need_the_run_to_reach_a_peak(island):
    assert "give the starts" in refusal(simulation.make_grid, island.with_values(days=240))


def test_the_front_is_useful_early(island):
    grid = simulation.make_grid(island, "1:270:2", "30,90", 0.2)
    order, points = grid.space.coarse_to_fine(), simulation.sweep(island, grid, workers=1).points()
    np.testing.assert_array_equal(np.sort(order), np.arange(len(grid)))
    early = len(grid) // 20
    assert (
        hypervolume(points[order[:early]]) > 0.9 * hypervolume(points) > hypervolume(points[:early])
    )

import math

import numpy as np
import pytest

import simulation
from simulation.scenario import age_bands
from simulation.scenario.age_bands import from_bounds, parse_band, parse_bands
from tests.support import refusal

NAMES = {
    (0, 16): ["0-15", "00_15", "0 to 15", "0–15 years", "age (0-15)", "[0,16)", "<16", "Y_LT16"],
    (65, math.inf): ["65+", "65 and over", ">=65", "Y_GE65", "65plus", "65 years or older"],
    (7, 8): ["7", "7.0", "Y7"],
    None: ["total", "2021", "9-5", "05-Sep", "Y", "", "unknown"],
}


@pytest.mark.parametrize(("name", "band"), [(n, band) for band in NAMES for n in NAMES[band]])
def test_names_of_bands(name, band):
    assert parse_band(name) == band


def test_bands_that_touch_are_half_open_and_others_may_not_overlap():
    assert parse_bands(["0-5", "5-10", "10+"]) == from_bounds([0, 5, 10])
    assert parse_bands(["10", "0", "5"]) == [(10, math.inf), (0, 5), (5, 10)]
    with pytest.raises(ValueError, match="0-15 and 05-11"):
        parse_bands(["0-15", "16-19", "05-11"])


def test_the_bounds_of_a_scenario(island):
    assert simulation.load_scenario("spain").age_bands() == from_bounds([0, 25, 65])
    assert age_bands.known_bounds(["0-4", "5-64", "65+"]) == (0, 5, 65)
    assert age_bands.known_bounds(["0-4", "65+"]) is None
    assert age_bands.known_bounds(["0", "1", "2"]) is None
    assert "age_bounds" in refusal(island.age_bands)
    assert island.with_values(age_bounds="0,18,70").age_bands()[1] == (18, 70)


def test_a_band_that_straddles_a_bound_is_split_by_years():
    source, target = from_bounds([0, 20, 30, 60]), from_bounds([0, 24, 70])
    people = age_bands.regroup(np.array([100.0, 50, 200, 90]), source, target)
    np.testing.assert_allclose(people, [120, 30 + 200 + 30, 60])
    assert list(map(str, age_bands.straddling(source, target))) == ["20-29", "60+"]
    carried = age_bands.carry(np.array([1.0, 7, 7, 3]), source, target)
    np.testing.assert_allclose(carried, [2, (36 * 7 + 10 * 3) / 46, 3])


def test_contacts_are_made_reciprocal_and_merged():
    people = np.array([100.0, 300, 200])
    even = age_bands.reciprocal(np.array([[4.0, 3, 1], [2, 5, 1], [0, 3, 2]]), people)
    np.testing.assert_allclose(even, [[4, 4.5, 0.5], [1.5, 5, 1.5], [0.25, 2.25, 2]])
    merged = age_bands.merge_contacts(even, people, from_bounds([0, 10, 60]), from_bounds([0, 60]))
    np.testing.assert_allclose(merged, [[7, 1.25], [2.5, 2]])
    per_day, mixing = age_bands.rates_and_mixing(merged)
    np.testing.assert_allclose(per_day, [8.25, 4.5])
    np.testing.assert_allclose(mixing[1], [2.5 / 4.5, 2 / 4.5])

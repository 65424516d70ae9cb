"""--within, and pooled regions."""

import numpy as np
import pytest

import simulation
from simulation.formats.loading import load_region, load_setup
from tests.support import refusal

SPAIN = simulation.load_scenario("spain")


def test_it_keeps_those_patches_and_their_share_of_the_seeds():
    whole = load_region(SPAIN)
    rows = [whole.names.index(name) for name in ("Madrid", "Toledo")]
    scenario = simulation.load_scenario("spain", within=["madrid", whole.ids[rows[1]]])
    kept = load_region(scenario)
    assert kept.names == ("Madrid", "Toledo")
    np.testing.assert_array_equal(kept.residents, whole.residents[:, rows])
    assert scenario.initial.exposed == round(1e4 * kept.residents.sum() / whole.residents.sum())
    between = whole.trips[rows[0], rows[1]]
    assert kept.trips[0] == pytest.approx([1 - between, between])  # other trips become stays
    back = whole.trips[rows[1], rows[0]]
    assert kept.trips[1] == pytest.approx([back, 1 - back])
    simulation.save_scenario(scenario, "part.toml")
    assert simulation.load_scenario("part.toml") == scenario
    assert load_region(simulation.load_scenario("part.toml", within="Cuenca")).names == ("Cuenca",)


def test_fields_that_name_patches_follow_and_national_figures_draw_a_note():
    named = {"seed_patches": "Madrid,Sevilla", "places": "Madrid=2,Lugo=3", "capacity": 9000}
    simulation.save_scenario(SPAIN.with_values(named), "named.toml")
    scenario = simulation.load_scenario("named.toml", within=["Madrid", "Toledo"])
    whole = load_region(SPAIN)
    people = dict(zip(whole.names, whole.residents.sum(axis=0), strict=True))
    share = people["Madrid"] / (people["Madrid"] + people["Sevilla"])
    assert scenario.initial.exposed == pytest.approx(1e4 * share)
    assert dict(scenario.campaign.places) == {"Madrid": 2}
    assert any("clinical.capacity" in note for note in simulation.simulate(scenario).notes)


def test_a_file_of_seeds_is_read_on_the_whole_table(data):
    folder = data / "spain-provinces"
    whole = load_setup(simulation.load_scenario(folder))
    part = load_setup(simulation.load_scenario(folder, within="28"))
    np.testing.assert_array_equal(
        part.state[..., 0], whole.state[..., whole.region.ids.index("28")]
    )


def test_pooled_regions_are_one_patch_with_all_the_people():
    pooled = load_region(SPAIN.with_values(pooled=True))
    np.testing.assert_allclose(pooled.residents.T, [load_region(SPAIN).residents.sum(axis=1)])


def test_a_pooled_region_holds_all_seeds_and_has_no_places_to_weigh(island):
    pooled = island.with_values(pooled=True)
    assert load_setup(pooled).day_zero({})[1:4].sum() == pytest.approx(60)
    weighted = pooled.with_values(places={"Port": 2})
    assert "region.pooled makes them one" in refusal(simulation.simulate, weighted)


def test_refusals():
    assert "did you mean Madrid?" in refusal(simulation.load_scenario, "spain", within="Madird")
    assert "has no regions" in refusal(simulation.load_scenario, "sirs", within="Madrid")

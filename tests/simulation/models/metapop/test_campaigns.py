"""Campaigns as they are really run."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulation
from simulation.formats.export import patch_table
from simulation.formats.loading import load_model
from simulation.models.metapop import detailed_run
from simulation.scenario import keys
from tests.support import random_scenario, refusal

QUIET = {"beta": 0, "waning_days": "inf", "protected_share": 0}


def protected(scenario):
    """People with a dose's protection, as (day, age, patch)."""
    days = detailed_run.each_day(load_model(scenario).setup)
    return np.array([engine.step.susceptible[1, ..., 0].copy() for engine in days])


@settings(max_examples=15)
@given(st.lists(st.floats(0, 1), min_size=3, max_size=3), st.floats(0.1, 3), st.booleans())
def test_no_uptake_ceiling_is_passed(tmp_path, uptake, coverage, open_to_all):
    values = {"uptake": uptake, "coverage": coverage, "open_to_all": open_to_all}
    scenario = random_scenario(tmp_path, 1).with_values(values)
    ceiling = np.array(uptake)[:, None] * load_model(scenario).setup.region.residents
    assert (protected(scenario.with_values(QUIET))[-1] <= ceiling + 1e-8).all()
    waning = scenario.with_values(waning_days=2, boosters=True)
    assert simulation.simulate(waning).run.outcomes.doses_given <= ceiling.sum() + 1e-6


def test_an_order_waits_for_each_group_to_fill(island):
    scenario = island.with_values(QUIET, days=40, start=0, coverage=0.5, priority="ELDER > child")
    by_age = protected(scenario).sum(axis=2)
    assert scenario.campaign.priority == "elder>child"
    assert by_age[10].round(9).tolist() == [0, 0, pytest.approx(172_000 / 6)]
    assert by_age[-1] == pytest.approx([39_800, 0, 32_800], abs=60)


def test_an_order_survives_a_sweep_a_file_and_a_command(island):
    scenario = island.with_values(
        priority="elder>adult>child", days=120, places={"01": 3, "Bay": 2}
    )
    grid = simulation.make_grid(scenario, "5", "30", priorities=[scenario.strategy.priority])
    sweep = simulation.sweep(scenario, grid, workers=1)
    assert sweep.scenario_for(sweep.row(0)) == scenario.with_values(start=5)
    assert sweep.row(0)["target"] == "elder"
    simulation.save_scenario(scenario, "a.toml")
    assert simulation.load_scenario("a.toml") == scenario
    assert island.with_values(keys.changed_fields(island, scenario)) == scenario


@pytest.mark.parametrize(
    "text", ["01=20,Bay=0,5", '{"01" = 20, Bay = 0.5}', '{"01": 20, "Bay": 0.5}']
)
def test_places_as_people_type_them(island, text):
    assert island.with_values(places=text).campaign.places == {"01": 20, "Bay": 0.5}


def test_open_to_all_gives_every_dose_and_counts_those_without_effect(island):
    late = island.with_values(start=250)
    assert any("open_to_all" in warning for warning in simulation.simulate(late).warnings)
    outcomes = simulation.simulate(late.with_values(open_to_all=True)).run.outcomes
    assert (outcomes.doses_given, outcomes.doses_unused) == (pytest.approx(51_600), 0)
    assert 0.3 < outcomes.doses_without_effect / outcomes.doses_given < 0.7


def test_a_campaign_repeats_to_the_end_of_the_run(island):
    values = {"start": 10, "duration": 20, "repeat_every": 50, "days": 120, "open_to_all": True}
    result = simulation.simulate(island.with_values(values))
    assert result.dose_spans == ((10, 30), (60, 80), (110, 130))
    outcomes = result.run.outcomes
    assert (outcomes.doses_given, outcomes.doses_unused) == pytest.approx((129_000, 25_800))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"places": "Prot=2"}, "campaign.places: no region 'Prot'; did you mean Port?"),
        ({"other_places": 0}, "every place has weight 0"),
        ({"priority": "elder>kid"}, "an order like 'elder>adult>child'"),
        ({"priority": "elder>elder"}, "twice"),
        ({"repeat_every": 10}, "lasts 30 days but repeats every 10"),
        ({"r0": 90}, "disease.r0: no chance of infection gives 90"),
        ({"changes": [{"day": 3}, {"day": 3}]}, "two changes on day 3"),
    ],
)
def test_what_cannot_be_run_is_refused(island, values, words):
    slow = island.with_values(per_day=1)
    assert words in refusal(lambda: simulation.simulate(slow.with_values(values)))


def test_each_patch_has_its_own_next_peak(island):
    result = simulation.simulate(island)
    table = patch_table(result)
    port = result.run.patches.cases[:, 0]
    assert table["next_peak"][0] == port[200:].max() == port[table["next_peak_day"][0]]
    np.testing.assert_allclose(
        table["next_peak_change"], table["next_peak"] / table["baseline_next_peak"] - 1
    )
    np.testing.assert_allclose(result.run.patches.cases.sum(axis=1), result.run.series["cases"])
    once = patch_table(simulation.simulate(island.with_values(immunity_days="inf")))
    assert np.isnan(once["next_peak_change"]).all()

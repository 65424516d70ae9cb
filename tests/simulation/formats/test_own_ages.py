import re
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation import load_scenario
from simulation.formats.loading import load_region
from tests.support import refusal

DEFAULT_AGE = re.compile(r"\b[YMO]\b")
HEADER = 'version = 2\nmodel = "metapop"\ndays = 60\n'


def city(*ages, each=20_000):
    Path("city").mkdir(exist_ok=True)
    people = ",".join(str(each * (n + 1)) for n in range(len(ages)))
    Path("city/metapopulation_data.csv").write_text(
        "id,area,lat,lon," + ",".join(f'"{age}"' for age in ages) + "\n"
        f"a,50,40.1,3.1,{people}\nb,80,40.3,3.2,{people}\n"
    )
    return "city"


def said(scenario):
    result = simulation.simulate(scenario.with_values(days=60, warm_up_days=0))
    return " ".join((*result.notes, *result.warnings))


def test_values_are_carried_by_the_years_they_share():
    scenario = load_scenario("spain", ages="0,5,20,60")
    assert scenario.ages == ("0-4", "5-19", "20-59", "60+")
    expected = [0.003, 0.003, (5 * 0.003 + 35 * 0.01) / 40, (5 * 0.01 + 25 * 0.08) / 30]
    assert scenario.by_age(scenario.clinical.icu_probability) == pytest.approx(expected, rel=1e-4)
    for row in scenario.contacts.matrix.values():
        assert sum(row.values()) == pytest.approx(1, abs=1e-4)
    assert load_region(scenario).residents.sum(axis=1)[0] == pytest.approx(12_009_992 / 5)
    assert not DEFAULT_AGE.search(said(scenario))


def test_splitting_groups_changes_no_result():
    whole = simulation.simulate(load_scenario("spain"))
    split = simulation.simulate(load_scenario("spain", ages=[0, 5, 25, 45, 65, 80]))
    for name in ("cases", "icu", "deaths"):
        assert split.run.series[name] == pytest.approx(whole.run.series[name], rel=2e-3)


def test_orders_lists_and_endless_stays_are_carried_too():
    scenario = load_scenario("spain").with_values(
        priority="O>Y",
        days_to_death=[7, 7, np.inf],
        campaigns=[{"start": 9, "uptake": [0.1, 0.2, 0.9]}],
        changes=[{"day": 5, "factor": [0.5, 1, 1]}],
    )
    changed = scenario.with_values(ages="0-9,10-24,25-64,65-79,80+")
    assert changed.campaign.priority == "80+>65-79>10-24>0-9"
    assert changed.by_age(changed.clinical.days_to_death) == (7, 7, 7, np.inf, np.inf)
    assert changed.by_age(changed.rollout.campaigns[0].uptake) == (0.1, 0.1, 0.2, 0.9, 0.9)
    assert changed.by_age(changed.contacts.changes[0].factor) == (0.5, 0.5, 1, 1, 1)


@pytest.mark.parametrize("preset", ["spain", "influenza"])
@pytest.mark.parametrize(
    ("headings", "ages"),
    [
        (["0-4", "5-17", "18-49", "50-64", "65+"], None),
        (["65+", "under 18", "18-64"], ("under 18", "18-64", "65+")),
        (["[0,20)", "[20,65)", "[65,inf)"], ("0-19", "20-64", "65+")),
        (["infants", "children", "teens", "adults", "seniors"], None),
        (["joven", "adulto", "mayor", "anciano"], None),
        ([f"age {n}" for n in range(90)], ("0-24", "25-64", "65+")),
    ],
)
def test_a_preset_takes_a_tables_ages_and_is_saved_as_a_file_that_runs(preset, headings, ages):
    simulation.save_scenario(load_scenario(preset, city(*headings)), "mine.toml")
    scenario = load_scenario("mine.toml")
    assert scenario.ages == (ages or tuple(headings))
    people = load_region(scenario).residents.sum()
    assert people == pytest.approx(20_000 * len(headings) * (len(headings) + 1))
    assert scenario.initial.exposed == pytest.approx(10_000 * people / 47_326_691, abs=0.51)
    assert not DEFAULT_AGE.search(said(scenario) + Path("mine.toml").read_text())


def test_carried_values_are_marked_until_they_are_set():
    scenario = load_scenario("spain", city("0-17", "18+"))
    simulation.save_scenario(scenario, "mine.toml")
    marked = re.findall(r"^(\w+) = .*# REVIEW", Path("mine.toml").read_text(), re.M)
    assert set(marked) == {key.partition(".")[2] for key in scenario.to_review}
    assert "icu_probability" in marked
    assert "icu_probability" in said(scenario)
    assert "icu_probability" not in said(scenario.with_values(icu_probability=[0.01, 0.02]))


def test_guessed_ages_are_said_and_can_be_given():
    folder = city("kids", "adults", "seniors")
    assert "adults from 20" in said(load_scenario("spain", folder))
    told = load_scenario("spain", folder, ages="0,15,70")
    assert (told.ages, told.age_bounds) == (("kids", "adults", "seniors"), (0, 15, 70))
    assert "guess" not in said(told)
    assert "kids, adults, seniors" in refusal(load_scenario, "spain", folder, ages="0,50")


def test_one_population_is_split_by_years_and_not_by_letters():
    text = said(load_scenario("spain", city("population")))
    assert "25-64 56%" in text
    assert not DEFAULT_AGE.search(text)


def test_a_tables_bands_are_merged_into_those_asked_for():
    scenario = load_scenario("spain", city("0-9", "10-19", "20-64", "65+"), ages="0,20")
    assert load_region(scenario).residents[:, 0].tolist() == [60_000, 140_000]


@pytest.mark.parametrize(
    "text",
    [
        'ages = ["0-17", "18-64", "65+"]\n',
        'ages = ["0-17", "18-64", "65+"]\n[clinical]\nicu_probability = [0, 0.1, 0.2]\n',
        'ages = ["a", "b"]\nage_bounds = [0, 65]\n',
        '[region]\npatches = "city/metapopulation_data.csv"\n',
    ],
)
def test_a_file_may_leave_values_by_age_out(text):
    city("0-17", "18-64", "65+")
    Path("mine.toml").write_text(HEADER + text)
    scenario = load_scenario("mine.toml")
    assert scenario.by_age(scenario.clinical.icu_death_probability)[-1] == 0.3
    assert ("clinical.icu_probability" in scenario.to_review) == ("clinical" not in text)
    assert not DEFAULT_AGE.search(said(scenario))


def test_a_file_that_gives_every_value_is_left_alone(island):
    assert (island.to_review, island.age_bounds) == ((), ())


@pytest.mark.parametrize(
    ("headings", "cause"),
    [([], "has no people"), (["0-19", "10-29", "30+"], "0-19 and 10-29")],
)
def test_a_table_without_usable_ages_is_refused_in_its_own_terms(headings, cause):
    message = refusal(load_scenario, "spain", city(*headings))
    assert cause in message
    assert not DEFAULT_AGE.search(message)


@pytest.mark.parametrize("ages", ["5,20", "0,20,20", "young", "", range(40)])
def test_bad_ages_name_the_flag(ages):
    assert refusal(load_scenario, "spain", ages=ages).startswith("--ages: ")


def test_the_papers_seeds_stay_on_its_own_ages_and_warn_above_one_in_a_hundred():
    scenario = load_scenario("spain", city("Y", "M", "O"))
    assert scenario.initial.exposed == 10_000
    assert "12.5% of the people" in said(scenario)
    assert "of the people" not in said(
        scenario.with_values(exposed=0, asymptomatic=0, symptomatic=2400)
    )
    assert load_scenario("spain", city("Y", "M", "O", each=100)).initial.exposed == 1


@pytest.mark.parametrize("region", [None, "island"])
def test_named_groups_with_bounds_can_be_regrouped(island, region):
    simulation.save_scenario(island.with_values(age_bounds=[0, 20, 65]), "island/bounded.toml")
    scenario = load_scenario("island/bounded.toml", region, ages="0,10,40,70")
    child, adult, elder = load_region(island).residents.sum(axis=1)
    expected = [child / 2, child / 2 + adult * 20 / 45, adult * 25 / 45 + elder / 5, elder * 4 / 5]
    assert load_region(scenario).residents.sum(axis=1) == pytest.approx(expected)
    simulation.save_scenario(scenario, "kept/four.toml")
    kept = load_region(load_scenario("kept/four.toml"))
    assert (kept.ids, kept.names[0], kept.area[0]) == (("01", "02", "03", "04"), "Port", 40)


def test_an_age_mix_keeps_its_people_when_it_is_regrouped():
    Path("city").mkdir()
    Path("city/metapopulation_data.csv").write_text("id,area,population\na,50,90000\n")
    Path("s.toml").write_text(
        HEADER + '[region]\npatches = "city/metapopulation_data.csv"\nage_mix = [0.25, 0.5, 0.25]\n'
    )
    people = load_region(load_scenario("s.toml", ages="0,5,65")).residents[:, 0]
    assert people == pytest.approx([4500, 63_000, 22_500])

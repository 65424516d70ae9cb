import pytest

import simulation
from simulation.assumptions.stress import stress_plans, stress_timing
from tests.support import refusal

PROTECTION = {"shorter_protection", "longer_protection"}
LOCKDOWN = {"restriction.start": 30, "restriction.duration": 40, "restriction.strength": 0.5}


@pytest.fixture
def short(island):
    return island.with_values(days=300)


def test_the_reference_values(measured, reference_plans):
    for case in reference_plans["stress"]:
        (found,) = stress_plans([measured.with_values(case["set"])])
        rows = found.to_json()["stress"]
        assert list(rows) == list(case["under"])
        for name, expected in case["under"].items():
            change = {f"{key}_change": rows[name]["change"][key] for key in ("next_peak", "deaths")}
            assert change == pytest.approx(expected, rel=1e-6), (case["name"], name)


def test_each_row_is_the_whole_plan_run_with_the_values_that_it_names(short):
    scenario = short.with_values(LOCKDOWN, escapes=[{"day": 5, "share": 0.1}])
    rows = simulation.stress(scenario).to_json()["stress"]
    assert len(rows) == 7 and len(rows["new_variant"]["values"]["disease.escapes"]) == 2
    for row in rows.values():
        single = simulation.simulate(scenario.with_values(row["values"]))
        assert (row["verdict"], row["change"]) == (single.verdict, single.change)


@pytest.mark.parametrize(
    ("values", "left_out"),
    [
        ({"immunity_days": "inf"}, {"shorter_immunity", "longer_immunity", "new_variant"}),
        ({"waning_days": "inf", "halved_at": 0.5}, {*PROTECTION, "people_react"}),
        ({"immunity_stages": 2}, {"sharper_waning"}),
        ({"waning_days": 1.5}, {"shorter_protection", "sharper_waning"}),
        (LOCKDOWN | {"campaign.enabled": False}, PROTECTION),
    ],
)
def test_a_row_that_cannot_apply_is_left_out(short, values, left_out):
    found = simulation.stress(short.with_values(values))
    assert set(found.left_out) == left_out
    assert len(found.under) == 8 - len(left_out) and not left_out & set(found.under)


def test_what_has_no_plan_or_no_alternative_is_refused(short):
    assert "no answer to test" in refusal(simulation.stress, short.with_values(enabled=False))
    lifelong = simulation.load_scenario("sirs").with_values(delta=0, days=100)
    assert "immunity never wanes" in refusal(simulation.stress, lifelong)


def test_robust_starts_are_those_that_every_assumption_recommends(short):
    starts = "0:120:15"
    found = stress_timing(simulation.timing(short, starts))
    each = [
        set(simulation.timing(short.with_values(values), starts).recommended)
        for values in ({}, *found.alternatives.values.values())
    ]
    assert set() < set(found.robust) == set.intersection(*each) < set.union(*each)


def test_shorter_immunity_in_sirs_wanes_twice_as_fast():
    values = simulation.stress(simulation.load_scenario("sirs").with_values(days=200)).to_json()
    rates = {name: row["values"]["disease.delta"] for name, row in values["stress"].items()}
    assert rates == {"shorter_immunity": 0.02, "longer_immunity": 0.005}

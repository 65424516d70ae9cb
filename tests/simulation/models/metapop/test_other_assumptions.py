"""Waning in stages, people who react, and variants. test_engine.py has them in each engine."""

import numpy as np
import pytest

import simulation
from simulation.formats.loading import load_model
from tests.support import refusal

QUIET = {"beta": 0, "enabled": False, "exposed": 0, "asymptomatic": 0, "symptomatic": 0}


def test_stages_keep_the_mean_length_of_protection_and_narrow_its_spread(island):
    one_day = {"enabled": True, "start": 0, "duration": 1, "coverage": 0.1, "waning_days": 20}
    scenario = island.with_values(QUIET | one_day | {"days": 500, "waning_stages": 4})
    protected = (172_000 - simulation.simulate(scenario).run.series["susceptibility"]) / 0.6
    left = protected[1:] / protected[1]
    chances = -np.diff(left)
    days = np.arange(1, len(chances) + 1)
    assert chances @ days == pytest.approx(20)
    assert chances @ (days - 20) ** 2 == pytest.approx(4 * (1 - 0.2) / 0.2**2)  # negative binomial


def test_a_netcdf_state_has_the_stages_summed_and_is_read_into_even_ones(island, tmp_path):
    from simulation.formats.netcdf import write_netcdf

    scenario = island.with_values(days=130, immunity_stages=4, waning_stages=2)
    write_netcdf([tmp_path / "state.nc"], load_model(scenario))
    before = simulation.simulate(scenario).run.series
    resumed = scenario.with_values({"initial.file": str(tmp_path / "state.nc"), "start": 0})
    after = simulation.simulate(resumed).run.series
    assert [after[name][0] for name in "SR"] == pytest.approx([before[name][-1] for name in "SR"])
    returned = after["S"][1] - after["S"][0] + after["new_infections"][1]
    assert returned == pytest.approx(after["R"][0] / 100)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"immunity_stages": 4, "immunity_days": 3}, "use at most 3, or raise immunity_days"),
        ({"waning_stages": 8, "waning_days": 7.5}, "use at most 7, or raise waning_days"),
        ({"immunity_stages": 9}, "use 1 to 8"),
        ({"escapes": [{"day": 5}, {"day": 5}]}, "two escapes on day 5"),
        ({"escapes": [{"day": -1}]}, "out of range"),
        ({"halved_at": 0}, "out of range"),
    ],
)
def test_values_that_cannot_be_run_are_refused(island, values, cause):
    assert cause in refusal(island.with_values, values)


def test_each_counts_in_a_fingerprint_only_when_it_is_on(island):
    on = {"immunity_stages": 2, "waning_stages": 2, "halved_at": 0.1, "escapes": [{"day": 9}]}
    for name, value in on.items():
        assert not any(name in key for key in load_model(island).fingerprint())
        assert any(
            name in key for key in load_model(island.with_values({name: value})).fingerprint()
        )


def test_the_reference_values_of_each_mechanism(measured, reference_plans):
    for case in reference_plans["structure"]:
        result = simulation.simulate(measured.with_values(case["set"]))
        outcomes = result.run.outcomes
        found = {
            "next_peak_day": outcomes.next_peak.day,
            "deaths": outcomes.deaths,
            "highest_icu": outcomes.highest_icu.value,
            **{f"{name}_change": result.change[name] for name in ("next_peak", "deaths")},
        }
        assert found == pytest.approx({name: case[name] for name in found}, rel=1e-6), case["name"]


@pytest.mark.parametrize(
    ("engine", "stages"), [("numpy", {"immunity_stages": 3, "waning_stages": 2}), ("numba", {})]
)
def test_members_with_warm_ups_of_their_own_equal_single_runs(island, engine, stages):
    scenario = island.with_values(stages, days=120, warm_up_days=150, escapes=[{"day": 20}])
    varied = {
        "contacts.halved_at": np.array([0.02, 0.5]),
        "disease.immunity_days": np.array([30.0, 90]),
    }
    for member, tally in load_model(scenario, engine).run_batch(varied):
        own = scenario.with_values({key: values[member] for key, values in varied.items()})
        expected = simulation.simulate(own).run.series["cases"]
        np.testing.assert_allclose(tally.series["cases"], expected, rtol=1e-9)


def test_a_fit_finds_how_strongly_people_react(island, tmp_path):
    true = island.with_values(days=140, halved_at=0.1, enabled=False)
    cases = simulation.simulate(true).run.series["cases"]
    rows = "".join(f"{day},{cases[day]:.0f}\n" for day in range(0, 140, 4))
    (tmp_path / "seen.csv").write_text("day,cases\n" + rows)
    guess = true.with_values(halved_at=0.2)
    fit = simulation.calibrate(guess, tmp_path / "seen.csv", free=["halved_at"], quick=True)
    assert fit.parameters["contacts.halved_at"].mode == pytest.approx(0.1, rel=0.02)

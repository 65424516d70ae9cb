import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_model
from simulation.models.sirs import theory
from simulation.models.sirs.detailed_run import solve
from tests.support import refusal

SIRS = simulation.load_scenario("sirs")


def test_reference_approximation():
    closed = theory.approximate(SIRS.disease, 0.1, math.log(1e-4)).rebound
    run = theory.simulated_rebound(solve(SIRS.baseline_scenario(), 0.1), 0)
    assert closed.day == pytest.approx(161.0603, abs=1e-3)
    assert (closed.susceptible_day, run.day, run.susceptible_day) == pytest.approx(
        (143.97, 160.51, 144.13), abs=0.1
    )
    heights = (closed.susceptible_max, closed.height, run.susceptible_max, run.height)
    assert heights == pytest.approx((0.77912, 0.07385, 0.779344, 0.0712188), rel=1e-3)


@pytest.mark.parametrize(
    ("rate", "regime", "s", "i"),
    [
        (0.003, "coexistence", 0.5, 0.002 / 0.51),
        (0.008, "eradication", 0.2, 0),
        (0.02, "total immunity", 0, 0),
    ],
)
def test_long_runs_reach_each_regimes_equilibrium(rate, regime, s, i):
    scenario = SIRS.with_values(start=0, duration=3000, days=3000, rate=rate)
    found, series = simulation.theory(scenario), simulation.simulate(scenario).run.series
    assert (found.r0, found.eradication_rate, found.total_immunity_rate) == (2, 0.005, 0.01)
    assert found.with_campaign.regime == regime
    assert pytest.approx((s, i)) == (found.with_campaign.S, found.with_campaign.I)
    assert (series["S"][-1], series["I"][-1]) == pytest.approx((max(s, 0.005), i), abs=1e-7)


@given(st.floats(0.01, 0.6), st.floats(-50, -7), st.floats(0.01, 0.2))
def test_the_rebound_comes_sooner_as_s_or_i_at_the_end_rises(s, log_i, more):
    def delay(s, log_i):
        return theory.rebound_delay(SIRS.disease, 1 - s - math.exp(log_i), log_i)

    assert delay(s + more, log_i) < delay(s, log_i) > delay(s, log_i + more)


def test_the_approximation_follows_a_real_campaign():
    found = simulation.theory(simulation.load_scenario("sirs-rebound"))
    assert found.approximation.rebound.day == pytest.approx(found.simulated.day, abs=2)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"start": 5, "duration": 10}, "almost nobody"),
        ({"beta": 0.3}, "does not spread"),
        ({"delta": 0}, "never wanes"),
        ({"enabled": False}, "no campaign"),
    ],
)
def test_it_says_when_it_does_not_apply(values, cause):
    found = simulation.theory(SIRS.with_values(values))
    assert found.approximation is None
    assert cause in found.caveat


def test_theory_is_for_sirs():
    assert "SIRS" in refusal(simulation.theory, simulation.load_scenario("spain"))


@pytest.mark.parametrize("rate", [0.001, 0.008])
def test_the_threshold_policy_holds_s_and_never_eradicates(rate):
    scenario = simulation.load_scenario("sirs-rebound").with_values(policy="threshold", rate=rate)
    settled = simulation.theory(scenario).with_campaign
    endless = scenario.with_values(days=2500, duration=2500, rate=rate)
    series = simulation.simulate(endless).run.series
    assert settled.regime == "coexistence"
    assert scenario.disease.mu / scenario.disease.beta == settled.S
    for name in "SIR":
        assert getattr(settled, name) == pytest.approx(series[name][-1], rel=1e-3)


@pytest.mark.parametrize(
    "values",
    [
        {"contact_factor": 3},
        {"adjustment.drift.50": 3},
        {"imports": 1e-4},
        {"imports": 1e-4, "rate": 0.002},
        {"imports": 1e-3, "policy": "threshold"},
    ],
)
def test_the_theory_settles_where_the_run_does(values):
    endless = {"days": 2500, "duration": 2500, "rate": 0.008}
    scenario = simulation.load_scenario("sirs-rebound").with_values(endless | values)
    found = simulation.theory(scenario)
    assert found.regime == "coexistence"
    last = load_model(scenario).run().series["I"][-1]
    assert last == pytest.approx(found.with_campaign.I, rel=1e-3)
    assert found.eradication_rate > found.rate


def test_every_key_of_the_json_is_an_attribute():
    found = simulation.theory(simulation.load_scenario("sirs"))
    assert [key for key in found.to_json() if not hasattr(found, key)] == []

"""A restriction in every engine of both models."""

import math
from pathlib import Path

import numpy as np
import pytest
from numpy.random import SeedSequence
from scipy.optimize import brentq

import simulation
from simulation.compare import compare_batch, effect_of
from simulation.formats.loading import load_model
from simulation.models.metapop import detailed_run
from tests import literal_model
from tests.simulation.models.metapop.test_engine import MEASURES, assert_same_run
from tests.simulation.models.metapop.test_stochastic import region
from tests.support import ENGINES, random_scenario, refusal

SIRS = simulation.load_scenario("sirs").with_values(days=200)


def restricted(scenario, start=None, duration=None, strength=None, table=None, **others):
    given = {"start": start, "duration": duration, "strength": strength, "table": table}
    fields = {f"restriction.{name}": value for name, value in given.items() if value is not None}
    return scenario.with_values(fields, **others)


def at_random(scenario, seed, days):
    """A restriction by age where there are ages. With an odd seed it has a table."""
    rng = np.random.default_rng(seed)
    strength = rng.uniform(0, 1, len(scenario.ages) or None)
    if seed % 2 == 0:
        start, duration = rng.integers(1, days // 2, 2).tolist()
        return restricted(scenario, start, duration, np.asarray(strength).tolist())
    steps = np.sort(rng.choice(np.arange(-4, days), 6, replace=False))
    rows = (f"{day},{rng.random() * (rng.random() > 0.2)}\n" for day in steps)
    Path(f"levels{seed}.csv").write_text("day,level\n" + "".join(rows))
    return restricted(scenario, strength=np.asarray(strength).tolist(), table=f"levels{seed}.csv")


def test_the_reference_restrictions(measured, reference_plans):
    for case in reference_plans["restrictions"]:
        result = simulation.simulate(measured.with_values(case["set"]))
        outcomes = result.run.outcomes
        found = {
            "next_peak_day": outcomes.next_peak.day,
            "next_peak_change": result.change["next_peak"],
            "deaths": outcomes.deaths,
            "deaths_change": result.change["deaths"],
            "highest_icu": outcomes.highest_icu.value,
        }
        assert found == pytest.approx({name: case[name] for name in found}, rel=1e-7), case["name"]


@pytest.mark.parametrize(("r0", "mu", "days"), [(2, 0.1, 10), (3.5, 0.05, 40)])
def test_a_full_stop_at_the_best_moment_leaves_two_peaks_of_the_known_height(r0, mu, days):
    start = 120
    sir = SIRS.with_values(r0=r0, mu=mu, delta=0, enabled=False, days=400)

    def peaks(log_infected):
        """The first cases decide how far the wave has come when contact stops."""
        scenario = restricted(sir, start, days, 1, initial_infected=math.exp(log_infected))
        return load_model(scenario).run().tally.exact_maxima

    def gap(log_infected):
        found = peaks(log_infected)
        return found[0].value - (found[1].value if found[1:] else 0)

    growth = (r0 - 1) * mu * start
    first, second = peaks(brentq(gap, -growth - 5, -growth + 1, xtol=1e-8))
    height = (1 - (1 + math.log(r0)) / r0) / (2 - math.exp(-mu * days))
    assert first.day == pytest.approx(start)
    assert [first.value, second.value] == pytest.approx([height, height], rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_single_runs_equal_the_literal_model(tmp_path, seed):
    background = {"measures": MEASURES, "changes": [{"day": 7, "factor": [0.5, 1.3]}]}
    scenario = random_scenario(tmp_path, seed, 3, 2, 22).with_values(background)
    scenario = at_random(scenario, seed, 22).with_values(warm_up_days=5 * (seed > 1))
    cold = load_model(scenario.with_values(warm_up_days=0)).setup
    literal = literal_model.run(scenario, cold.region, cold.day_zero({})[..., 0])
    ours = [day.state() for day in detailed_run.each_day(load_model(scenario, "numpy").setup)]
    np.testing.assert_allclose(ours, [state for state, _ in literal], rtol=1e-9, atol=1e-8)
    assert_same_run(*(load_model(scenario, engine).run() for engine in ("numba", "numpy")))


def random_plans(ages, count, days):
    rng = np.random.default_rng(5)
    values = {
        "restriction.start": rng.integers(0, days, count),
        "restriction.duration": rng.integers(1, days // 2, count),
        "restriction.strength": rng.random(count) * (np.arange(count) % 5 > 0),
        "campaign.start": rng.integers(days // 4, days, count),
    }
    return values | {f"restriction.strength.{age}": rng.random(count) for age in ages}


def assert_batch_equals_single_runs(model, values, every, tolerance):
    floats = {key: np.asarray(array, float) for key, array in values.items()}
    for member, comparison, run, _ in compare_batch(model, floats):
        if member % every:
            continue
        alone = model.with_values({key: array[member].item() for key, array in values.items()})
        cases = alone.run().tally.series["cases"]
        np.testing.assert_allclose(run.series["cases"], cases, 0, tolerance * cases.max())
        effect = effect_of(alone)
        assert comparison.verdict == effect.verdict
        assert comparison.change == pytest.approx(effect.change, abs=10 * tolerance)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("more", [{}, {"disease.beta": np.linspace(0.1, 0.2, 140)}], ids=len)
@pytest.mark.parametrize("ages", [(), ("g1",)], ids=len)
def test_a_batch_of_restrictions_equals_its_single_runs(tmp_path, engine, more, ages):
    scenario = random_scenario(tmp_path, 1, days=60).with_values(measures=MEASURES)
    values = random_plans(ages, 140, 60) | more
    assert_batch_equals_single_runs(load_model(scenario, engine), values, 13, 1e-10)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("key", ["campaign.start", "restriction.strength"])
def test_a_batch_beside_a_given_restriction_equals_its_single_runs(tmp_path, seed, key):
    values = {key: random_plans((), 4, 60)[key]}
    for scenario, tolerance in ((random_scenario(tmp_path, 1, days=60), 1e-10), (SIRS, 1e-3)):
        model = load_model(at_random(scenario, seed, 60))
        assert_batch_equals_single_runs(model, values, 1, tolerance)


@pytest.mark.parametrize("values", [{}, {"policy": "threshold", "seasonality": 0.2}], ids=len)
def test_a_sirs_batch_of_restrictions_equals_its_single_runs(values):
    model = load_model(SIRS.with_values(values))
    assert_batch_equals_single_runs(model, random_plans((), 8, 60), 1, 1e-3)


def test_a_sirs_batch_finds_the_peak_at_which_a_restriction_turns_the_wave():
    model = load_model(restricted(SIRS, 12, 30, 0.9))
    ((_, run),) = model.run_batch({"campaign.start": np.array([90.0])})
    peak, exact = run.exact_maxima[0], model.run().tally.exact_maxima[0]
    assert (peak.day, peak.value) == pytest.approx((12, exact.value), rel=1e-3)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_mean_of_replicates_meets_the_single_run(tmp_path, seed):
    sirs = SIRS.with_values(days=40, start=20, population=5e6, initial_infected=0.01)
    for scenario, people, name in ((region(tmp_path, 1000), 1, "deaths"), (sirs, 5e6, "cases")):
        model = load_model(at_random(scenario, seed, 22))
        blocks = model.run_replicates(30, SeedSequence(1))
        exact = (model.run().tally, model.baseline_run.tally)
        for block, tally in zip(blocks, exact, strict=True):
            drawn = block.series[name]
            error = drawn.std(axis=0, ddof=1) / np.sqrt(len(drawn))
            assert (abs(drawn.mean(axis=0) - people * tally.series[name]) <= 5 * error + 20).all()


def test_contact_days_lost_are_averaged_over_people_and_end_with_the_run(island):
    children = load_model(island).people_by_age[0] / 172_000
    Path("levels.csv").write_text("day,level\n-9,1\n-2,0.5\n10,0\n20,1\n25,0.7\n")
    for scenario, lost in (
        (restricted(island, 70, 60, 0.5), 30),
        (restricted(island, 70, 60, [0.6, 0, 0]), 36 * children),
        (restricted(island, 70, 60, 0.5, days=80), 5),
        (restricted(SIRS, strength=0.4, table="levels.csv"), 0.4 * (5 + 5)),
        (island, 0),
    ):
        assert load_model(scenario).contact_days_lost() == pytest.approx([lost])
    assert load_model(
        scenario.with_values(strength=1, **{"restriction.table": "levels.csv"})
    ).cuts().spans == ((0, 10), (20, 25))


def test_bare_names_stay_with_the_campaign_and_fingerprints_stay_as_they_were(island):
    changed = island.with_values(start=9, duration=8, enabled=False, strength=0.2)
    assert (changed.campaign.start, changed.campaign.duration) == (9, 8)
    assert changed.restriction.is_active and not changed.campaign.enabled
    assert not [key for key in load_model(island).fingerprint() if "restriction" in key]
    assert load_model(changed).fingerprint()["restriction.strength"] == 0.2


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("5,0.5\n", "has one row"), ("5,70\n9,0\n", "line 2"), ("5,\n9,0\n", "line 2")],
)
def test_a_table_that_is_no_restriction_is_refused(rows, cause):
    Path("levels.csv").write_text("day,level\n" + rows)
    scenario = restricted(SIRS, strength=0.5, table="levels.csv")
    assert cause in refusal(simulation.simulate, scenario)


def test_no_measures_takes_them_from_the_baseline_from_day_zero_on(island):
    earlier = {"day": -5, "factor": 0.95}
    quiet = island.with_values(enabled=False, changes=[earlier], campaigns=[{"start": 20}])
    later = {
        "changes": [earlier, {"day": 50, "factor": 0.6}],
        "measures": [{"day": 40, "reduction": 0.3}, {"day": 70, "reduction": 0}],
    }
    result = simulation.simulate(quiet.with_values(later, baseline="no_measures"))
    assert (result.baseline.series["cases"] == load_model(quiet).run().series["cases"]).all()
    alone = load_model(quiet.with_values(later)).run()
    assert (result.run.series["cases"] == alone.series["cases"]).all()
    assert result.first_difference == 40 and result.verdict != "no_doses"

import json
import threading
import tracemalloc

import numpy as np
import psutil
import pytest
from scipy import stats

import simulation
from simulation.stochastic.proportions import Proportion, beyond_noise
from simulation.stochastic.running import run_ensembles
from tests.support import FIXTURES, all_gone, refusal
from tests.third_model import SeasonalScenario

SMALL = simulation.load_scenario("sirs").with_values(
    population=50_000, initial_infected=0.002, delta=0.04, start=25, duration=15, days=90
)
BRIEF = SMALL.with_values(start=5, days=20)


def here(scenario, replicates, **named):
    return simulation.run_replicates(scenario, replicates, workers=1, **named)


def same(one, other):
    paths = all(np.array_equal(one.paths[name], other.paths[name]) for name in one.paths)
    return paths and one.to_json() == other.to_json()


def test_a_seed_fixes_the_result_whatever_the_workers_and_the_steps_taken():
    whole = here(BRIEF, 230, seed=5)
    assert len(np.unique(whole.paths["cases"], axis=0)) == 230
    seen = []
    assert same(whole, simulation.run_replicates(BRIEF, 230, seed=5, workers=2))
    first = here(BRIEF, 30, seed=5)
    (more,) = run_ensembles([BRIEF], 230, seed=5, workers=1, earlier=[first], watcher=seen.append)
    assert same(whole, more) and [one.replicates for one in seen] == [100, 200, 230]
    assert not np.array_equal(here(BRIEF, 30, seed=6).paths["cases"], first.paths["cases"])


def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        there = simulation.run_replicates(BRIEF, 120, scheduler=cluster.scheduler_address)
    assert same(there, here(BRIEF, 120))


def test_it_reports_progress_and_can_be_cancelled():
    cancel = threading.Event()
    before = set(psutil.Process().children())
    workers = []

    def stop(progress):
        if progress.done:
            workers.extend(set(psutil.Process().children()) - before)
            cancel.set()

    with pytest.raises(simulation.Cancelled):
        here(BRIEF, 50_000, progress=stop, cancel=cancel)
    assert workers and all_gone(workers)


def test_among_millions_every_change_meets_the_deterministic_one():
    """This campaign leaves the first wave's ICU tail above the next ICU peak."""
    scenario = simulation.load_scenario("spain").with_values(start=1, coverage=0.9, days=420)
    exact = simulation.simulate(scenario)
    ensemble = here(scenario, 4)
    assert ensemble.verdicts[exact.verdict].share == 1 and ensemble.extinction_probability == 0
    for name, change in exact.change.items():
        assert ensemble.change[name]["median"] == pytest.approx(change, abs=0.04), name


def test_a_campaign_without_effect_is_never_called_a_rebound():
    ensemble = here(SMALL.with_values(coverage=1e-4), 400)
    low, high = ensemble.odds["rebound"].interval
    assert low < 0.5 < high
    assert ensemble.outlook == "unclear" and not ensemble.beyond_noise
    assert here(SMALL.with_values(coverage=0.15), 100).outlook == "rebound_likely"
    few = here(SMALL.with_values(coverage=0.15), 4)
    assert (few.rebound_probability, few.outlook) == (1, "unclear")


def test_without_doses_there_is_no_rebound_and_no_change():
    ensemble = here(SMALL.with_values(coverage=0), 20)
    assert (ensemble.outlook, ensemble.rebound_probability) == ("no_doses", 0)
    assert set(ensemble.change["infections"].values()) == {0}
    assert np.array_equal(ensemble.paths["cases"], ensemble.paths["baseline_cases"])


def test_a_deterministic_rebound_dies_out_unless_imports_bring_it_back():
    strong = SMALL.with_values(coverage=1.5, duration=30, days=160)
    assert simulation.simulate(strong).rebound
    alone = here(strong, 100)
    assert (alone.outlook, alone.extinction_probability) == ("dies_out", 1)
    assert alone.baseline_extinction_probability == alone.rebound_probability == 0
    imported = here(strong.with_values(imports=1e-5), 100)
    assert (imported.outlook, imported.extinction_probability) == ("rebound_likely", 0)
    assert imported.odds["reintroduction"].share > 0.9
    json.dumps([alone.to_json(), imported.to_json()], allow_nan=False)


def test_quantiles_are_those_of_the_paths_in_the_models_unit():
    ensemble = here(SMALL, 50)
    for name, share in (("low", 2.5), ("median", 50), ("q75", 75)):
        expected = np.percentile(ensemble.paths["baseline_cases"], share, axis=0) / 50_000
        np.testing.assert_allclose(ensemble.quantiles["baseline_cases"][name], expected)


def test_each_replicate_takes_its_own_draw_of_a_fit():
    fit = simulation.open_fit(FIXTURES / "v1" / "fit")
    scenario = fit.scenario.with_values(days=40, start=20, exposed=3000)
    key = "disease.beta"
    spread = {key: np.linspace(0.02, 0.1, len(fit.draws[key]))}
    wide = type(fit)(**vars(fit) | {"draws": dict(fit.draws) | spread})
    ensemble = here(scenario, 8, fit=wide)
    drawn = wide.sample(8)
    for number, pair in enumerate(ensemble.pairs):
        own = scenario.with_values({name: values[number] for name, values in drawn.items()})
        expected = simulation.simulate(own).baseline.outcomes.infections
        assert pair.baseline.figures["infections"] == pytest.approx(expected, rel=0.15)


def test_memory_grows_only_by_the_paths_and_a_row_of_figures():
    scenario = SMALL.with_values(beta=0.2, mu=0.1, days=100)

    def peak(replicates):
        tracemalloc.start()
        try:
            assert here(scenario, replicates).quantiles
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    here(scenario, 1)
    paths = 2 * 101 * 4
    assert (peak(400) - peak(200)) / 200 < paths + 2000


def test_intervals_and_the_test_of_noise_agree_with_scipy():
    for count, total in ((0, 20), (7, 20), (60, 100), (61, 100), (200, 200)):
        test = stats.binomtest(count, total)
        assert Proportion(count, total).interval == pytest.approx(
            test.proportion_ci(method="wilson")
        )
        assert beyond_noise(count, total - count) == (test.pvalue < 0.05)


def test_too_few_first_cases_and_an_end_that_imports_will_undo_draw_warnings():
    ensemble = here(SMALL.with_values(initial_infected=1e-5, imports=1e-9, days=20), 100)
    assert "no_first_case" in [warning.kind for warning in ensemble.warnings]
    assert any(warning.startswith("Imports go on") for warning in ensemble.warnings)


def test_what_cannot_be_run_is_refused_at_once():
    assert "use 1 to 100,000" in refusal(here, SMALL, 0)
    assert "use 1 to 100,000" in refusal(here, SMALL, 10**9)
    assert "at most 2,999 replicates" in refusal(here, SMALL.with_values(days=20_000), 3000)
    assert "disease.population" in refusal(here, SMALL.with_values(population=1e11), 5)
    assert "no stochastic engine" in refusal(here, SeasonalScenario(days=50), 5)
    assert "seed" in refusal(here, SMALL, 5, seed=-1)

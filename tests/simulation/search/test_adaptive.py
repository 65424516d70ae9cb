import threading
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.search import store
from simulation.search.adaptive import search_chunks
from simulation.search.evaluate import points_of
from simulation.search.fronts import hypervolume
from simulation.search.plan import SweepPlan
from tests.support import ISLAND, refusal

FULL_GRID = 0.06470  # the hypervolume of the default grid on the measured provinces


def searched(scenario, *axes, **named):
    """A search's rows, run in this process."""
    plan = SweepPlan.of(scenario, simulation.make_grid(scenario, *axes, **named))
    chunks = search_chunks(plan, [], lambda tasks: enumerate(map(plan.variants.evaluate, tasks)))
    return store.assemble(list(chunks))


def small(folder, seed=1, **named):
    scenario = simulation.load_scenario(ISLAND / "island.toml").with_values(days=120)
    grid = simulation.make_grid(scenario, "1:60", budget=100, seed=seed)
    return simulation.sweep(scenario, grid, folder, engine="numpy", **named)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return small(tmp_path_factory.mktemp("whole"), workers=1)


def table(sweep):
    return (sweep.folder / "results.csv").read_bytes()


def test_a_thousand_runs_match_the_full_grid_on_the_measured_provinces(measured):
    rows = searched(measured, budget=1000)
    assert hypervolume(points_of(rows, ("next_peak", "deaths"))) > FULL_GRID
    assert (rows["priority_M"] == 0).any()


def test_it_spends_its_budget_on_distinct_strategies_that_run_alike_singly(whole):
    rows = list(map(whole.row, range(len(whole.rows))))
    assert len(set(map(whole.strategy, rows))) == 100
    assert simulation.open_sweep(whole.folder).complete
    best = whole.front()[0]
    alone = simulation.simulate(whole.scenario_for(best))
    assert best["deaths_change"] == pytest.approx(alone.change["deaths"], abs=1e-10)


def test_it_resumes_to_the_same_table_on_other_workers(whole):
    cancel = threading.Event()
    partial = small(
        "s", workers=1, cancel=cancel, progress=lambda state: state.done > 60 and cancel.set()
    )
    assert not simulation.open_sweep("s").complete
    first, second, *_ = sorted(Path("s/chunks").iterdir())
    first.write_bytes(b"damaged")
    with np.load(second) as chunk:
        indices, rows = chunk["indices"], chunk["rows"]
    rows["start"] = 1  # as if another release had proposed other strategies
    np.savez(second, indices=indices, rows=rows)
    seen = []
    assert table(small("s", workers=2, progress=seen.append)) == table(whole)
    assert 0 < seen[0].done < len(partial.rows)
    assert seen[-1].done == 100
    assert "number of runs, seed" in refusal(small, "s", seed=2)


def test_a_space_smaller_than_the_budget_is_run_once(island):
    short = island.with_values(days=60)
    rows = searched(short, "1:20", "10,20", priorities=[[1, 1, 1]], budget=1000)
    assert len(np.unique(rows[["start", "duration"]])) == len(rows) == 40


def test_a_cap_draws_the_search_to_what_meets_it(island):
    short = island.with_values(days=150)
    free = searched(short, "1:100", budget=150, objectives="infections")
    cap = np.quantile(free["deaths"], 0.1)
    capped = searched(short, "1:100", budget=150, objectives="infections", caps={"deaths": cap})
    assert (capped["deaths"] <= cap).mean() > 0.25


def test_each_strategy_is_run_under_every_assumption(island):
    short = island.with_values(days=60)
    rows = searched(short, "1:30", budget=61, vary={"beta": "0.05,0.06"}, coverages="10%,30%")
    one, other = rows.reshape(30, 2).T
    assert (set(one["disease.beta"]), set(other["disease.beta"])) == ({0.05}, {0.06})
    for column in ("start", "duration", "priority_elder", "coverage"):
        np.testing.assert_array_equal(one[column], other[column])


def test_many_ages_are_offered_a_search():
    ten, sixteen = (simulation.load_scenario("spain", ages=range(0, n, 5)) for n in (50, 80))
    (advice,) = SweepPlan.of(ten, simulation.make_grid(ten, "1")).advice(1)
    assert advice.kind == "needs_search"
    assert "--budget" in refusal(simulation.make_grid, sixteen, "1")
    assert len(simulation.make_grid(sixteen, "1", budget=5000)) == 5000

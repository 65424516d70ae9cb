import dataclasses
import re

import numpy as np
import pytest

import simulation
from simulation.formats import loading
from simulation.formats.loading import load_model
from simulation.search.evaluate import evaluate
from simulation.search.space import NumberAxis
from tests.support import ROOT, refusal
from tests.third_model import SeasonalScenario


def test_a_third_model_runs_sweeps_and_optimises_with_no_other_change():
    scenario = SeasonalScenario(days=190).with_values(start=100)
    assert simulation.simulate(scenario).change["next_peak"] < -0.05
    grid = simulation.make_grid(scenario, "1:140:10", "10,30")
    simulation.sweep(scenario, grid, "folder", workers=1)
    sweep = simulation.open_sweep("folder")
    best = sweep.front()[0]
    alone = simulation.simulate(sweep.scenario_for(best))
    assert best["next_peak_change"] == alone.change["next_peak"] < -0.2
    found = simulation.optimize(scenario, starts="1:140", durations="10:30")
    # The grid's best lowers only the one peak within the run, and the optimiser looks further.
    ours, theirs = (
        simulation.simulate(one.with_values(days=380)).change["next_peak"]
        for one in (found.result.scenario, alone.scenario)
    )
    assert ours < min(theirs, 0)
    assert simulation.sensitivity(scenario, only=["spread"]).inputs[0].swing > 0.01


def test_only_the_models_own_packages_ask_which_model_they_hold():
    asking = re.compile(
        r"isinstance\([^)]*(Scenario|Model)\b"
        r"|(\.model|model\.name) (==|!=|in) [\"(]"
    )
    free = ("models", "scenario", "formats", "paper")
    files = [
        path
        for path in (ROOT / "simulation").rglob("*.py")
        if path.relative_to(ROOT).parts[1] not in free
    ]
    assert len(files) > 20
    assert not [path for path in files if asking.search(path.read_text())]


def test_a_run_reads_each_file_once(island, tmp_path, monkeypatch):
    (tmp_path / "doses.csv").write_text("day,child,adult,elder\n3,1,2,3\n")
    reads = []
    read = loading.read_doses
    monkeypatch.setattr(loading, "read_doses", lambda *given: reads.append(1) or read(*given))
    simulation.simulate(island.with_values({"rollout.table": "doses.csv"}, days=20))
    assert len(reads) == 1


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("campaign.coverage", (0.1, 0.5)),
        ("disease.beta", (0.05, 0.07)),  # varied within a batch
        ("contacts.density_scale", (0.0, 0.02)),  # a batch for each value
        ("confinement.measures.0.day", (20, 40)),
    ],
)
def test_a_grid_takes_any_numeric_axis_and_each_value_has_its_own_baseline(island, key, values):
    scenario = island.with_values(days=150, measures=[{"day": 30, "reduction": 0.2}])
    grid = simulation.make_grid(scenario, "10,50", "20", priorities=[[1, 2, 3]])
    grid = dataclasses.replace(grid, more=(NumberAxis(key, values),))
    simulation.sweep(scenario, grid, "folder", workers=1)
    sweep = simulation.open_sweep("folder")
    assert (sweep.grid, len(sweep.rows)) == (grid, 4)
    for row in map(sweep.row, range(4)):
        assert row[key.removeprefix("campaign.")] in values
        alone = simulation.simulate(sweep.scenario_for(row))
        assert row["deaths_change"] == pytest.approx(alone.change["deaths"], rel=1e-9)


def test_a_field_that_was_used_in_reading_cannot_vary(island):
    values = {"initial.scale_seeds": np.array([1.0, 2.0])}
    assert "files are read" in refusal(evaluate, load_model(island), values)

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from tests.support import FIXTURES

SMALL = (
    "sirs --set population=50000 --set initial_infected=0.002 --set delta=0.04 --days 160 "
    "--start 25 --duration 30 --coverage 150% --workers 1"
)


def rebound(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def rows(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_a_run_leads_with_the_probabilities_and_writes_quantiles_paths_and_a_report():
    assert "--replicates 200 (R in the app)" in rebound(f"run {SMALL} --no-charts").stderr
    done = rebound(
        f"run {SMALL} --replicates 20 --details --out a.csv --out a.json --out a.html --paths p.csv"
    )
    assert done.stdout.startswith(
        " MOSTLY DIES OUT  dies out in 100% (84–100), without the campaign 0% (0–16) · rebound"
    )
    assert "Without chance: " in done.stdout and "nobody infected" in done.stdout
    assert "--replicates 200" not in done.stderr
    paths = np.array([int(row["baseline_cases"]) for row in rows("p.csv")]).reshape(20, 161)
    medians = [float(row["baseline_cases_median"]) for row in rows("a.csv")]
    np.testing.assert_allclose(medians, np.median(paths, axis=0) / 50_000)
    assert list(rows("a.csv")[0])[:4] == ["day", "S", "I", "R"]
    document = json.loads(Path("a.json").read_text())
    assert document["series"]["baseline_cases_median"] == medians
    assert "MOSTLY DIES OUT" in Path("a.html").read_text()


def test_json_has_the_probabilities_of_its_seed(island):
    def replicates_json(seed):
        line = f"run island/island.toml --days 30 --start 5 --replicates 9 --seed {seed} --json"
        return json.loads(rebound(line).stdout)["chance"]

    found = replicates_json(4)
    own = simulation.run_replicates(island.with_values(days=30, start=5), 9, seed=4)
    assert found == json.loads(json.dumps(own.to_json())) != replicates_json(5)
    assert {"rebound_probability", "baseline_extinction_probability", "mean"} < set(found)
    assert set(found["change"]["deaths"]) == {"median", "low", "high"}


def test_variants_meet_the_same_baselines():
    line = f"compare {SMALL} --with coverage=0.01% --replicates 40"
    shown = rebound(f"{line} --out c.json --out c.csv --out c.html --runs r.csv").stdout
    assert shown.startswith(" REBOUND LIKELY IN 0 OF 2  mostly dies out: 1 · within the noise: 1")
    first, second = (run["chance"] for run in json.loads(Path("c.json").read_text())["runs"])
    assert first["baseline_mean"]["infections"] == second["baseline_mean"]["infections"]
    assert [row["chance_outlook"] for row in rows("r.csv")] == ["dies_out", "unclear"]
    assert "A:cases_median" in rows("c.csv")[0] and "within the noise" in Path("c.html").read_text()


def test_pareto_reruns_its_shortlist():
    values = {"population": 50_000, "initial_infected": 0.002, "delta": 0.04, "days": 110}
    scenario = simulation.load_scenario("sirs").with_values(values)
    sweep = simulation.sweep(
        scenario, simulation.make_grid(scenario, "1:60:6", "20"), "s", workers=1
    )
    line = "pareto s --shortlist 2 --replicates 10 --workers 1 --out f.csv --out f.html --json"
    picks = json.loads(rebound(line).stdout)["shortlist"]
    own = simulation.run_replicates(sweep.scenario_for(picks[-1]), 10)
    assert picks[-1]["chance"]["mean"] == own.mean
    filled = {int(row["start"]) for row in rows("f.csv") if row["chance_replicates"]}
    assert filled == {pick["start"] for pick in picks}
    assert "The shortlist by chance" in Path("f.html").read_text()


def test_a_posterior_gives_each_replicate_a_draw():
    folder = FIXTURES / "v1" / "fit"
    line = (
        f"run {folder} --days 20 --posterior {folder} --draws 2 --replicates 3 --workers 1 --json"
    )
    fit = simulation.open_fit(folder)
    scenario = simulation.load_scenario(folder).with_values(days=20)
    own = simulation.run_replicates(scenario, 3, fit=fit, workers=1)
    assert json.loads(rebound(line).stdout)["chance"]["mean"] == own.mean


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--replicates 0", "use 1 to 100,000"),
        ("--replicates 1000000", "use 1 to 100,000"),
        ("--replicates 90000", "use at most 33,277 replicates"),
        ("--replicates 9000 --paths p.csv", "use at most 8,319 replicates"),
        ("--paths p.csv", "add --replicates"),
        ("--replicates 5 --paths p.csv --out p.csv", "p.csv"),
    ],
)
def test_what_is_past_a_limit_is_refused_before_any_work(flags, said):
    done = rebound(f"run spain {flags}", code=2)
    assert said in done.stderr and "Running" not in done.stderr


def test_a_peak_that_is_lower_in_most_pairs_is_not_headlined_as_a_rebound():
    line = "run sirs --set population=100000 --set imports=5e-6 --days 350 --start 76"
    first = rebound(f"{line} --coverage 5% --replicates 400 --no-charts").stdout
    assert first.startswith(" LOWER PEAK LIKELY  lower next peak in 7")


def test_a_difference_that_sampling_error_could_make_is_no_assessment(island):
    faint = island.with_values(coverage=1e-5, days=150)
    assert simulation.run_replicates(faint, 12, workers=1).assessment == "little_effect"
    strong = simulation.run_replicates(island.with_values(days=150), 12, workers=1)
    assert (strong.assessment, strong.to_json()["assessment"]) == ("helps", "helps")


@pytest.mark.parametrize("flags", ["", "--replicates 3 --workers 1"])
def test_a_json_file_is_the_printed_document_with_the_columns_of_the_csv(flags):
    printed = json.loads(rebound(f"run {SMALL} {flags} --json --out a.json --out a.csv").stdout)
    written = json.loads(Path("a.json").read_text())
    series = written.pop("series")
    assert written == printed
    table = rows("a.csv")
    assert series == {name: [float(row[name]) for row in table] for name in table[0]}

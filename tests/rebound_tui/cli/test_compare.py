import csv
import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from rebound_tui.cli import app
from tests.support import FIXTURES

ISLAND = "island/island.toml"


def rebound(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_each_run_is_what_run_gives(island):
    both = "--with start=40 --with 'start=200 coverage=20%'"
    runs = json.loads(rebound(f"compare {ISLAND} --duration 20 {both} --json").stdout)["runs"]
    flags = ["", "--start 40", "--start 200 --coverage 20%"]
    assert [run.pop("label") for run in runs] == ["scenario", "A", "B"]
    assert [run.pop("with") for run in runs] == ["", "start=40", "start=200 coverage=0.2"]
    for run, more in zip(runs, flags, strict=True):
        assert run == json.loads(rebound(f"run {ISLAND} --duration 20 {more} --json").stdout)


def test_the_answer_comes_first_then_tables_and_charts():
    shown = rebound("compare spain --with start=40").stdout
    lives, peaks = shown.splitlines()[:2]
    assert lives.startswith(" 2 OF 2 HELP     fewest deaths: scenario, with 96.3k fewer deaths")
    assert peaks.startswith(" 1 OF 2 REBOUND  lowest next peak: A (1.26M), with 3.89k more deaths")
    places = [shown.index(words) for words in ("day 40, 30 d", "baseline", "Active cases")]
    assert places == sorted(places)


def test_no_rebound_is_not_the_whole_answer_where_a_run_has_more_to_say():
    shown = rebound("compare sirs --start 90 --days 300 --with days=60 --no-charts").stdout
    assert "different days" in shown.splitlines()[1]
    assert "no rebound ! " in " ".join(shown.split())


def test_the_files_hold_every_run(island):
    files = "--out a.csv --out a.json --runs r.csv --patches p.csv"
    rebound(f"compare {ISLAND} --days 300 --with 'start=20 days=320' {files} --no-charts")
    rebound(f"run {ISLAND} --days 320 --start 20 --out alone.csv --patches q.csv --no-charts")
    days, alone = rows("a.csv"), rows("alone.csv")
    assert list(days[0])[: len(alone[0])] == list(alone[0])
    assert [row["A:cases"] for row in days] == [row["cases"] for row in alone]
    assert (days[-1]["day"], days[-1]["cases"]) == ("320", "")
    assert [row["A:deaths"] for row in rows("p.csv")] == [row["deaths"] for row in rows("q.csv")]
    runs = json.loads(Path("a.json").read_text())["runs"]
    assert [len(run["series"]["cases"]) for run in runs] == [301, 321]
    assert [float(row["deaths"]) for row in rows("r.csv")] == [run["deaths"] for run in runs]


def test_a_fit_adds_a_probability_to_each_run():
    fit = FIXTURES / "v1" / "fit"
    line = f"compare {fit} --with start=10 --posterior {fit} --draws 3"
    assert ">5%)" in rebound(line).stdout
    runs = json.loads(rebound(f"{line} --json").stdout)["runs"]
    assert [run["posterior"]["draws"] for run in runs] == [3, 3]


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("", "--with is missing"),
        ("--with strat=4", "variant A: strat: unknown field; did you mean start?"),
        ("--with start=4 --out a.nc", "unknown output format"),
        ("--with rollout.table=doses.csv --out doses.csv", "is one of this run's inputs"),
    ],
)
def test_refusals(more, said):
    Path("doses.csv").write_text("day,Y,M,O\n1,1,1,1\n")
    assert said in rebound(f"compare spain {more}", 2).stderr


def test_the_advised_run_keeps_within_the_beds_and_names_what_that_costs():
    shown = rebound("compare spain --set capacity=110k --with start=40 --no-charts").stdout
    assert "advised: A, with 92.5k fewer deaths" in shown
    assert "Scenario would prevent 3.89k more deaths, but with 185k in ICU" in shown

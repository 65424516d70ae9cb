import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app

SWEEP = "sweep island/island.toml --out s --workers 1 --engine numpy --days 300"


def rebound(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == code, result.output
    return result


def test_a_capped_search_keeps_its_cap_until_another_is_given(island):
    missed = rebound(f"{SWEEP} --budget 48 --seed 3 --cap highest_icu=5", 1)
    assert "None of 48 strategies meets the cap" in missed.stdout
    found = json.loads(rebound("pareto s --json", 1).stdout)
    assert (found["front"], found["seed"]) == ([], 3)
    assert found["nearest_miss"]["highest_icu"] > 5
    lifted = json.loads(rebound("pareto s --cap none --shortlist 3 --json").stdout)
    assert len(lifted["front"]) >= len(lifted["shortlist"]) >= 1
    assert all("in ICU" in row["sentence"] for row in lifted["shortlist"])


def test_coverages_and_assumptions_reach_the_map_the_files_and_the_regret(island):
    axes = "--starts 1,40,80 --duration 30 --priority 1,1,4 --coverages 10%,30%"
    text = rebound(f"{SWEEP} {axes} --vary waning_days=50:100:50").stdout
    assert all(words in text for words in ("by coverage", "by waning_days", "Least regret"))
    assert Path("s/results.csv").read_text().split()[0].endswith(",coverage,vaccine.waning_days")
    text = rebound("pareto s --assume waning_days=100 --rows 0 --out s.html").stdout
    assert all(words in text for words in ("Assuming waning_days 100", "Fewest doses", "Coverage"))


def test_optimize_takes_caps(island):
    line = "optimize island/island.toml --days 100 --starts 1:60 --minimize infections --budget 48"
    assert "NOTHING FEASIBLE" in rebound(f"{line} --cap deaths=2", 1).stdout
    found = json.loads(rebound(f"{line} --cap deaths=100k --json").stdout)
    assert (found["caps"], found["runs"]) == ({"deaths": 100_000}, 48)


def test_a_run_too_short_to_judge_never_reads_as_no_rebounds(island):
    line = "sweep island/island.toml --workers 1 --engine numpy --durations 30 --priority 1,1,1"
    short = rebound(f"{line} --starts 20,105 --days 270 --out a").stdout
    assert "2 strategies · the run is too short to judge any\n" in short
    assert "fewer deaths so far" in short and "RUN TOO SHORT" in short
    mixed = rebound(f"{line} --starts 20,105,200 --days 280 --out b").stdout
    assert "1 (33%) raise the next peak, and for 2 the run is too short to tell" in mixed


def test_a_folder_reproduces_a_row_whose_size_was_given_as_a_rate(island):
    grid = simulation.make_grid(island, "150", "115", priorities=[[1, 1, 1]])
    row = simulation.sweep(island.with_values(rate=0.004), grid, "s", workers=1).row(0)
    stored = Path("s/scenario.toml")
    as_earlier = stored.read_text().replace("coverage = 0.12", "rate = 0.004")
    assert as_earlier != stored.read_text()
    as_earlier = as_earlier.replace("version = 3", "version = 2")
    for text in (stored.read_text(), as_earlier):
        stored.write_text(text)
        again = json.loads(
            rebound("run s --start 150 --duration 115 --priority 1,1,1 --json").stdout
        )
        assert again["change"]["next_peak"] == pytest.approx(row["next_peak_change"])

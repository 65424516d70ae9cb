import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from rebound_tui.cli import app
from simulation import make_grid
from simulation.paper import study
from simulation.support import extras
from tests.support import FIXTURES, INPUTS

REBOUND = f"{shlex.quote(sys.executable)} -m rebound_tui"


def rebound(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def document(line, code=0):
    return json.loads(rebound(f"{line} --json", code).stdout, parse_constant=pytest.fail)


def header(path):
    return Path(path).read_text().partition("\n")[0]


@pytest.fixture
def stored():
    shutil.copytree(FIXTURES / "v1", "v1")


def test_run_leads_with_a_verdict_then_a_table_and_charts():
    result = rebound("run spain --details")
    places = [
        result.stdout.index(words)
        for words in ("REBOUND", "Baseline", "Active cases", "In ICU:", "Deaths:")
    ]
    assert places == sorted(places)
    assert "sources" in result.stderr
    assert "sources" not in result.stdout


def test_the_json_of_a_run():
    found = document("run spain --start 30 --priority O=8,M=1,Y=1 --coverage 25%")
    shared = {
        "first_peak",
        "next_peak",
        "infections",
        "doses_given",
        "doses_unused",
        "icu_next_peak",
        "deaths",
    }
    assert shared <= set(found["baseline"])
    assert shared | {"change", "warnings"} <= set(found)
    assert set(found["next_peak"]) == {"day", "value", "censored"}
    assert found["change"]["deaths"] == found["deaths"] / found["baseline"]["deaths"] - 1
    assert found["doses_given"] == pytest.approx(0.25 * 47_326_691)
    assert "deaths" not in document("run sirs --set beta=1.2 --policy threshold --rate 0.003")
    assert document("run spain --no-campaign")["doses_given"] == 0


def test_run_writes_every_format(island):
    rebound(
        "run island/island.toml --days 50 --out a.csv --out a.json --out a.png --out "
        "a.pdf --patches p.csv --netcdf nc"
    )
    rebound("run sirs --out s.csv")
    assert header("s.csv") == "day,S,I,R,new_infections,susceptibility,r_t,baseline_cases"
    assert header("a.csv").startswith(
        "day,cases,icu,deaths,S,E,A,I,PH,PD,HR,HD,R,D,CH,cases_child,"
    )
    assert header("a.csv").endswith(
        "deaths_elder,date,new_infections,new_cases,admissions,new_deaths,susceptibility,r_t,baseline_cases,baseline_icu,baseline_deaths"
    )
    assert len(json.loads(Path("a.json").read_text())["series"]["cases"]) == 51
    assert Path("p.csv").read_text().splitlines()[1].startswith("01,Port,100000")
    assert [Path(name).read_bytes()[1:4] for name in ("a.png", "a.pdf", "nc/observables.nc")] == [
        b"PNG",
        b"PDF",
        b"HDF",
    ]


def test_init_gives_a_file_that_runs_the_same():
    Path("mine.toml").write_text(rebound("init sirs --start 40").stdout)
    assert document("run mine.toml") == document("run sirs --start 40")
    assert "exists already" in rebound("init sirs --out mine.toml", 2).stderr


def test_sweep_then_pareto_then_rerun_the_best(island):
    swept = rebound(
        "sweep island/island.toml --starts 1:250:25 --duration 30 --priority-step 0.2 --out s"
    )
    assert "60 strategies" in swept.stdout
    assert header("s/results.csv").startswith(
        "start,duration,priority_child,priority_adult,priority_elder,target,next_peak_change,"
        "icu_next_peak_change,deaths_change,infections_change,doses_given,next_peak_censored"
    )
    assert "on the front" in rebound("pareto s --out front.csv --out front.png").stdout
    best = document("pareto s --objectives deaths,icu_next_peak")["front"][0]
    priority = ",".join(str(best[f"priority_{age}"]) for age in island.ages)
    again = document(
        f"run s --start {best['start']} --duration {best['duration']} --priority {priority}"
    )
    assert again["change"]["deaths"] == pytest.approx(best["deaths_change"])


def test_a_sirs_sweep_draws_bars_and_a_heat_map():
    text = rebound(
        "sweep sirs --days 300 --starts 1:134:9 --durations 30:150:20 --policy threshold --out s"
    ).stdout
    assert all(words in text for words in ("by start day", "limit", "peaks", "by duration"))
    assert "deaths" not in header("s/results.csv")
    rebound("pareto s --out s.png")


def test_pareto_says_when_a_sweep_is_partial(stored):
    assert document("pareto v1/sweep-partial")["partial"]
    assert "Partial" in rebound("pareto v1/sweep-partial").stdout


def test_posteriors(stored):
    assert (
        "of draws"
        in rebound("run v1/fit --posterior v1/fit --draws 8 --out a.csv --out a.png").stdout
    )
    assert "deaths_low,deaths_high,new_infections," in header("a.csv")
    assert (
        document("run v1/fit --posterior v1/fit --draws 8")["posterior"]["rebound_probability"] == 1
    )
    assert ">5%)" in rebound("pareto v1/sweep --posterior v1/fit --draws 2").stdout


def test_calibrate(stored):
    found = document("calibrate v1/fit v1/observed.csv --quick --errors independent --out f")
    assert {"median", "low", "high", "rhat", "ess"} <= set(found["parameters"]["disease.beta"])
    assert (found["errors"], found["rmse"] < 500) == ("independent", True)
    assert "BEST FIT ONLY" in rebound("calibrate f v1/observed.csv --quick").stdout


def test_calibrate_reads_a_published_file_and_scores_a_forecast():
    weeks = [9, 20, 55, 130, 290, 520, 760, 800, 640, 430, 250, 140, 70, 38]
    rows = [f"{7 * n},{place},{count}" for n, count in enumerate(weeks, 1) for place in "ab"]
    Path("o.csv").write_text("\n".join(["day,place,value", *rows]))
    line = "calibrate sirs o.csv --column new_cases=value --where place=a --until 77 --quick"
    line += " --set r0=1.3 --set population=1e5 --free mu"
    found = document(line)
    assert found["fitted"]["new_cases"]["observed"] == weeks[:11]
    assert found["forecast"]["new_cases"]["last_value"] == [250] * 3
    assert found["r0"] == found["parameters"]["disease.r0"]["mode"]
    assert found["priors"]["disease.mu"]["mean"] == 0.5
    text = rebound(line).stdout
    assert all(
        words in text for words in ("95% prior", "Last value's", "New cases a week", "Drift")
    )


def test_theory_sensitivity_optimize_and_check():
    assert "ERADICATION" in rebound("theory sirs-rebound").stdout
    assert "does not apply" in rebound("theory sirs --start 5 --duration 10").stdout
    assert document("theory sirs-rebound")["approximation"]["day"] == pytest.approx(827.38, abs=1)
    assert "disease.delta" in rebound("sensitivity sirs --days 300 --range 0.5").stdout
    assert document("optimize sirs --days 300 --start 77")["duration"] in range(85, 95)
    assert (
        "NOTHING FEASIBLE"
        in rebound("optimize sirs --days 300 --start 18 --limit next_peak=-0.5", 1).stdout
    )
    assert set(document("check")) == {"ok", "checks", "versions", "extras", "terminal"}
    assert "R0" in rebound("check spain --start 250").stdout
    rebound("check spain --start 250 --strict", 1)


def test_reproduce_writes_every_figure_and_ends_on_the_claims(monkeypatch):
    def coarser(scenario, starts=None, **more):
        """Every second start of Spain's quick grid, and every fourth of the SIRS grids."""
        starts = starts[::2] if starts else study.default_starts(scenario)[::4]
        return make_grid(scenario, starts, **more)

    monkeypatch.setattr(study, "make_grid", coarser)
    text = rebound("reproduce --quick --out f").stdout
    for number in ("2", "3", "4", "6", "7", *(f"S{n}" for n in range(1, 8))):
        assert f"Figure {number}." in text
        assert Path(f"f/figure-{number}.png").stat().st_size > 10_000
        assert len(Path(f"f/figure-{number}.csv").read_text().splitlines()) > 10
    verdicts = text.rpartition("Verdict")[2]
    assert re.search(r"^ *2 +Two critical.* holds", verdicts, re.M) and "differs" in verdicts
    claims = document("reproduce 6 --quick --out f")["claims"]
    assert [claim["holds"] for claim in claims] == [True, True, False]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run spian", "did you mean spain?"),
        ("run missing.toml", "missing.toml: No such file"),
        ("run spain --start -3", "campaign.start: -3 is out of range"),
        ("run spain --set betta=1", "did you mean beta?"),
        ("run spain --set beta", "KEY=VALUE"),
        ("run spain --policy threshold", "has no policy"),
        ("run spain --coverage 0.3 --rate 0.01", "keep one"),
        ("run sirs --region island", "no regions"),
        ("run spain --region nowhere", "has no metapopulation_data.csv"),
        ("run sirs --out a.xlsx", "unknown output format"),
        ("run sirs --out island/island.toml/a.csv", "cannot be written"),
        ("run island/island.toml --out island/R_mobility_matrix.csv", "this run's inputs"),
        ("run sirs --netcdf d", "metapopulations"),
        ("run spain --posterior island", "has no fit.json"),
        ("sweep spain --out s --workers 0", "workers: 0"),
        ("sweep spain --out s --engine gpu", "engine: 'gpu'"),
        ("pareto island", "has no sweep.json"),
        ("optimize spain --limit deaths", "has no value"),
        ("calibrate sirs x.csv", "x.csv"),
        ("reproduce 5", "use one of 2, 3"),
        ("reproduce S8", "--data"),
        ("", "needs a terminal"),
    ],
)
def test_bad_input_exits_2_with_the_cause(island, line, words):
    result = rebound(line, 2)
    assert words in result.stderr
    assert not result.stdout


def test_a_missing_extra_gets_one_line(monkeypatch):
    monkeypatch.setitem(extras.EXTRAS, "figures", ("not_installed",))
    (line,) = rebound("run sirs --out a.png", 2).stderr.splitlines()
    assert "pip install '.[figures]'" in line


def test_every_commands_help_has_an_example():
    for name in typer.main.get_command(app).commands:
        assert f"Example: rebound {name}" in rebound(f"{name} --help").stdout


def shell(line, **environment):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line], capture_output=True, env=os.environ | environment
    )


def test_grouped_help_leaves_out_no_command_or_flag():
    commands = typer.main.get_command(app).commands
    listed = re.findall(r"^  ([a-z]+)  ", rebound("--help").stdout, re.M)
    assert sorted(listed) == sorted(commands)
    assert listed[:2] == ["tui", "run"]
    for name, command in commands.items():
        flags = [one.opts[0] for one in command.params if one.param_type_name == "option"]
        sections = rebound(f"{name} --help").stdout.partition(":\n")[2]
        explained, _, only_named = sections.partition("as rebound run --help explains:")
        listed = re.findall(r"^  (--[\w-]+)", explained, re.M)
        assert sorted(listed + only_named.split()) == sorted(flags)
        assert ("--set" in listed) == (name in ("run", "init"))


def test_help_imports_nothing_heavy():
    lines = shell(f"{REBOUND} --help", PYTHONPROFILEIMPORTTIME="1").stderr.decode().splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "textual", "plotext"}


@pytest.mark.parametrize("line", ["run spain --no-campaign", "init spain", "run sirs --json"])
def test_a_pipe_closed_early_is_no_error(line):
    done = shell(f"{REBOUND} {line} | true")
    assert done.returncode == 0
    assert b"Error" not in done.stderr


def test_a_closed_pipe_does_not_hide_a_failure():
    assert shell(f"{REBOUND} check spain --days 30 --strict | true").returncode == 1


@pytest.mark.parametrize(
    ("flags", "verdict", "warning"),
    [
        ("--start 700", "NO DOSES GIVEN", "run ends"),
        ("--set beta=0.01", "NO LATER WAVE", "dies out"),
        ("--days 240", "RUN TOO SHORT  Cases are still rising on day 240", "Run more days"),
        ("--set capacity=100000", "over the 100k beds", "in the baseline"),
        ("--set matrix.Y.M=3", "suspect input", "row Y sums"),
    ],
)
def test_a_verdict_does_not_reassure_without_grounds(flags, verdict, warning):
    result = rebound(f"run spain {flags} --no-charts")
    assert verdict in result.stdout
    assert warning in result.stderr


def test_without_utf8_the_output_is_ascii():
    done = shell(f"{REBOUND} run spain --days 60 --start 20 && {REBOUND} theory sirs", LC_ALL="C")
    assert done.returncode == 0
    assert (done.stdout + done.stderr).isascii()


def test_shell_completion():
    done = shell(
        REBOUND, _REBOUND_COMPLETE="complete_bash", COMP_WORDS="rebound sw", COMP_CWORD="1"
    )
    assert done.stdout.split() == [b"sweep"]


def test_the_answer_gives_lives_and_beds_then_the_rebound_then_when_and_who(island, when):
    lives, peak, when, who, *rest = rebound("run spain --details").stdout.splitlines()
    assert lives.startswith(" HELPS    96.3k fewer deaths (-43.9%) · at most 185k in ICU (-3.0%)")
    assert peak.startswith(" REBOUND  The next peak is 13.2% taller.")
    assert "Start by day 88 to save the most lives" in when
    assert "A start by day 62 avoids a rebound, but saves 7.88k fewer." in when
    assert "65+ (4.3M doses)" in who
    assert all(words in "".join(rest) for words in ("for every 143 doses", "Wave  ", "R0 2.64"))
    season = rebound(f"run {INPUTS / 'one-season.toml'}").stdout
    assert re.search(
        r"NO LATER WAVE  The highest peak is [\d.]+% lower, and comes \d+ days", season
    )
    assert "next peak" not in season
    booster = rebound("run island/island.toml --set 'campaigns=[{start=5}]' --start 60").stdout
    assert "against the roll-out alone" in booster.splitlines()[0]
    assert "ICU" not in rebound("run influenza --set warm_up_days=0").stdout


def test_a_sweep_tells_of_unused_doses(island):
    done = rebound("sweep island/island.toml --starts 1,20 --durations 1 --coverage 200% --out s")
    assert "50% of doses unused" in rebound("pareto s").stdout
    assert "half or more of their doses unused" in done.stderr
    assert "ICU max" in rebound("pareto s --rows 0").stdout


def test_sources_take_one_line_and_are_whole_in_check_and_json():
    flags = "spain --days 30 --set 'region.notes=[\"Sources: a census (CC BY).\"]'"
    for command in ("run", "timing --starts 1", "compare --with 'spain days=30'"):
        said = rebound(f"{command} {flags} --no-charts").stderr
        assert said.count("rebound check SCENARIO") == 1
        assert "gravity" not in said and "CC BY" not in said
    checked = [one["detail"] for one in document(f"check {flags}")["checks"]]
    notes = document(f"run {flags}")["notes"]
    assert len(notes) == 3 and checked[-3:] == notes

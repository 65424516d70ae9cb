"""No command loses a user's work."""

import contextlib
import json
import resource
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from simulation import compare
from simulation.formats import netcdf
from tests.support import FIXTURES

DOSES = "--set rollout.table=doses.csv"


def rebound(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.stderr


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def stored(isolated):
    shutil.copytree(FIXTURES / "v1", ".", dirs_exist_ok=True)
    Path("link.csv").symlink_to("sweep/results.csv")
    Path("figure-2.csv").write_text("1\n")


@contextlib.contextmanager
def files_up_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pareto sweep --out sweep/results.csv", "belongs to the sweep"),
        ("pareto sweep --out sweep-partial/results.csv", "belongs to the sweep"),
        ("pareto sweep --out link.csv", "belongs to the sweep"),
        ("pareto sweep --out a.csv --out fit/../a.csv", "two outputs"),
        ("run fit --posterior fit --out fit/draws.csv", "belongs to the fit"),
        ("run sirs --out fit/fit.json", "belongs to the fit"),
        ("run spain --patches sweep/inputs/region.trips.csv", "belongs to the sweep"),
        ("run metapop.toml --out doses.csv", "inputs"),
        ("run metapop.toml --no-campaign --out doses.csv", "inputs"),
        (f"run spain {DOSES} --no-campaign --out doses.csv", "inputs"),
        (
            f"compare spain {DOSES} --no-campaign --with days=9 --runs doses.csv",
            "inputs",
        ),
        (
            f"timing spain {DOSES} --set rollout.table=none --out doses.csv",
            "inputs",
        ),
        ("run spain --out a.csv --patches a.csv", "two outputs"),
        ("run spain --netcdf n --out n/observables.nc", "two outputs"),
        ("run spain --netcdf a.csv --out a.csv", "two outputs"),
        ("run spain --out a.csv --out doses.csv/b.csv", "is a file"),
        ("run sirs --out a.csv --out a.nc", "for metapopulations"),
        ("init sirs --out sweep/inputs/mine.toml", "belongs to the sweep"),
        ("reproduce 2 --data figure-2.csv --out .", "inputs"),
        ("sweep sirs --starts 1 --out fit", "would overwrite"),
        ("sweep sirs --starts 1 --out sweep/chunks", "belongs to the sweep"),
        ("calibrate fit observed.csv --out sweep", "would overwrite"),
        ("calibrate fit observed.csv --out fit/inputs", "belongs to the fit"),
        ("calibrate fit observed.csv --quick --out fit", "holds a full fit"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(line, words):
    before = everything()
    assert words in rebound(line, 2)
    assert everything() == before


@pytest.mark.parametrize("source", ["island/island.toml", "spain --region island"])
@pytest.mark.parametrize("flag", ["--ages 0,20,65", "--set region.patches=none"])
def test_a_regions_table_is_an_input_even_where_a_flag_replaces_it(island, source, flag):
    assert "inputs" in rebound(f"run {source} {flag} --patches island/metapopulation_data.csv", 2)


def test_a_script_can_be_run_again_over_its_exports():
    shutil.copy("sirs.toml", "scenario.toml")
    for _ in range(2):  # the names are those of stored parts, but nothing is stored here
        rebound("run sirs --out sweep.json --out results.csv --json")
        rebound("pareto sweep --out sweep/front.csv --json")
    assert "series" in json.loads(Path("sweep.json").read_text())
    assert "would overwrite" in rebound("sweep sirs --starts 1 --out .", 2)


def test_netcdf_under_a_limit_on_file_size_fails_cleanly():
    rebound("run metapop.toml --days 30 --out a.nc --json")
    before = everything()
    with files_up_to(Path("a.nc").stat().st_size - 1):
        message = rebound("run metapop.toml --days 30 --out a.nc --json", 1)
    assert "a.nc: File too large" in message
    assert everything() == before


def test_netcdf_over_its_size_limit_is_refused_before_the_run(monkeypatch):
    monkeypatch.setattr(netcdf, "MAX_NETCDF_BYTES", 1000)
    monkeypatch.setattr(compare, "simulate", pytest.fail)
    assert "run fewer days" in rebound("run spain --out a.nc", 2)


def test_both_netcdf_files_come_from_one_run(monkeypatch):
    runs = []
    each_day = netcdf.each_day
    monkeypatch.setattr(netcdf, "each_day", lambda setup: runs.append(setup) or each_day(setup))
    rebound("run metapop.toml --days 30 --netcdf n --json")
    assert len(runs) == 1
    assert {path.name for path in Path("n").iterdir()} == set(netcdf.FILES)


def test_a_fit_that_cannot_be_written_leaves_the_earlier_one():
    rebound("calibrate fit observed.csv --quick --out quick --json")
    before = everything()
    with files_up_to(4096):
        message = rebound("calibrate quick observed.csv --quick --seed 1 --out quick --json", 1)
    assert "error: quick/" in message
    assert ".rebound" not in message
    assert everything() == before
    assert simulation.open_fit("quick").seed == 0

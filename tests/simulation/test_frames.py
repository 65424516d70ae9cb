import dataclasses
import subprocess
import sys

import pandas as pd
import pytest

import simulation
from simulation.support import extras
from tests.notebook_results import COMMANDS, STORED, rebound, results
from tests.support import refusal


def assert_same(frame, path):
    dates = [name for name in frame if name.endswith("date")]
    assert all(frame[name].dtype.kind == "M" for name in dates)
    pd.testing.assert_frame_equal(frame, pd.read_csv(path, parse_dates=dates), check_dtype=False)


@pytest.mark.parametrize("kind", [*COMMANDS])
def test_a_frame_is_the_table_that_the_command_writes(kind):
    rebound(f"{COMMANDS[kind]} --out table.csv")
    assert_same(results()[kind].to_frame(), "table.csv")


def test_a_comparison_has_a_row_a_run_too():
    rebound(f"{COMMANDS['compare']} --runs runs.csv")
    compared = results()["compare"]
    assert_same(compared.to_frame("run").replace("", None), "runs.csv")
    assert "use 'day' or 'run'" in refusal(compared.to_frame, "week")


def test_stored_results_give_the_tables_in_their_folders():
    assert_same(results()["fit"].to_frame(), STORED / "fit" / "draws.csv")
    assert "no draws" in refusal(dataclasses.replace(results()["fit"], draws={}).to_frame)
    swept = results()["sweep"].to_frame()
    days = swept.pop("start_date") - pd.Timestamp("2025-01-01")
    assert list(days.dt.days) == list(swept["start"])
    assert_same(swept, STORED / "sweep" / "results.csv")


def test_an_import_has_real_dates(tmp_path):
    (tmp_path / "in.csv").write_text("date,cases\n2025-01-01,3\n2025-01-02,5\n2025-01-03,4\n")
    assert_same(simulation.import_table("observations", "in.csv", "out.csv").to_frame(), "out.csv")


def test_a_sensitivity_has_the_keys_of_its_json():
    found = results()["sensitivity"]
    assert found.to_frame().to_dict("records") == list(found.to_json()["inputs"])


def test_a_frame_can_be_changed_and_its_result_is_not():
    result = results()["run"]
    frame = result.to_frame()
    frame.loc[0, "cases"] = -1
    assert result.run.series["cases"][0] >= 0


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(extras.EXTRAS, "pandas", ("not_installed",))
    assert "pip install '.[pandas]'" in refusal(results()["run"].to_frame)
    script = "import sys; from simulation import *; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)

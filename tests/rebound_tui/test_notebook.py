import dataclasses
import re
import shlex
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import simulation
from rebound_tui import report
from simulation.support import extras
from tests.notebook_results import COMMANDS, STORED, rebound, result
from tests.support import refusal


def without_command(path):
    """A page, less the line that says how it was made."""
    made = r"rebound (run|timing|compare|pareto) [^<]*--json|# Made in Python[^<]*"
    return re.sub(made, "", Path(path).read_text()).splitlines()


def assert_same(frame, path):
    dates = [name for name in frame if name.endswith("date")]
    assert all(frame[name].dtype.kind == "M" for name in dates)
    pd.testing.assert_frame_equal(frame, pd.read_csv(path, parse_dates=dates), check_dtype=False)


@pytest.mark.parametrize("kind", [*COMMANDS])
def test_a_frame_and_a_report_are_what_the_command_writes(kind):
    rebound(f"{COMMANDS[kind]} --out table.csv --out theirs.html")
    assert_same(result(kind).to_frame(), "table.csv")
    report(result(kind)).save("ours.html")
    assert without_command("ours.html") == without_command("theirs.html")


def test_a_sweeps_report_is_that_of_its_front():
    rebound(f"pareto {shlex.quote(str(STORED / 'sweep'))} --out theirs.html")
    report(result("sweep")).save(Path("new/ours.html"))
    assert without_command("new/ours.html") == without_command("theirs.html")


def test_a_front_under_draws_has_its_probabilities():
    frame = result("front").to_frame()
    assert list(frame)[-4:-2] == ["assessment", "helps_probability"]
    assert frame["start_date"].dtype.kind == "M"
    assert "2 draws" in report(result("front"))._repr_html_()


def test_an_optimums_report_says_when_nothing_meets_the_limits():
    assert "NOTHING FEASIBLE" in report(result("optimum"))._repr_html_()


def test_a_notebook_gets_one_closed_frame_in_which_a_name_stays_text():
    fit = result("fit")
    named = fit.scenario.with_values(name='"></iframe><b>&amp;')
    page = report(dataclasses.replace(fit, scenario=named))
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page._repr_html_())
    page.save("fit.html")
    [(tag, attributes)] = tags
    assert (tag, attributes["sandbox"]) == ("iframe", None)
    assert attributes["srcdoc"] == Path("fit.html").read_text()
    assert "<b>&amp;" not in attributes["srcdoc"]
    assert len(repr(page)) < 200
    assert "end the name in .html" in refusal(page.save, "fit.pdf")


def test_what_has_no_report_is_told_what_to_do():
    assert "Imported has no report; its to_frame()" in refusal(report, result("imported"))
    assert "give the result of simulate" in refusal(report, result("run").scenario)


def test_a_comparison_has_a_row_a_run_too():
    rebound(f"{COMMANDS['compare']} --runs runs.csv")
    compared = result("compare")
    assert_same(compared.to_frame("run").replace("", None), "runs.csv")
    assert "use 'day' or 'run'" in refusal(compared.to_frame, "week")


def test_stored_results_give_the_tables_in_their_folders():
    assert_same(result("fit").to_frame(), STORED / "fit" / "draws.csv")
    assert "no draws" in refusal(dataclasses.replace(result("fit"), draws={}).to_frame)
    swept = result("sweep").to_frame()
    days = swept.pop("start_date") - pd.Timestamp("2025-01-01")
    assert list(days.dt.days) == list(swept["start"])
    assert_same(swept, STORED / "sweep" / "results.csv")


def test_an_import_has_real_dates(tmp_path):
    (tmp_path / "in.csv").write_text("date,cases\n2025-01-01,3\n2025-01-02,5\n2025-01-03,4\n")
    assert_same(simulation.import_table("observations", "in.csv", "out.csv").to_frame(), "out.csv")


def test_a_sensitivity_has_the_keys_of_its_json():
    found = result("sensitivity")
    assert found.to_frame().to_dict("records") == list(found.to_json()["inputs"])


def test_a_frame_can_be_changed_and_its_result_is_not():
    frame = result("run").to_frame()
    frame.loc[0, "cases"] = -1
    assert result("run").run.series["cases"][0] >= 0


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(extras.EXTRAS, "pandas", ("not_installed",))
    assert "pip install '.[pandas]'" in refusal(result("run").to_frame)


def test_nothing_is_imported_before_it_is_needed():
    script = (
        "import sys; from rebound_tui import report; assert 'simulation' not in sys.modules;"
        "from simulation import *; assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

import json
import threading
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui import cli
from tests.third_model import SeasonalScenario

CITY = str(Path(__file__).parents[2] / "inputs" / "one-season.toml")


@pytest.mark.parametrize(
    ("source", "values"),
    [("spain", {"priority": "O>M>Y", "rate": 0.005}), ("sirs", {"days": 400})],
)
def test_each_start_agrees_with_its_own_run(source, values):
    scenario = simulation.load_scenario(source).with_values(values)
    found = simulation.timing(scenario, [100, 5, 40])
    assert found.starts == (5, 40, 100)
    for number, start in enumerate(found.starts):
        result = simulation.simulate(scenario.with_values(start=start))
        assert found.verdicts[number] == result.verdict
        for name, change in result.change.items():
            assert found.change[name][found.starts.index(start)] == pytest.approx(change, abs=2e-3)


def test_best_keeps_to_the_starts_that_do_not_rebound():
    found = simulation.timing(simulation.load_scenario("spain"), "40,60,76,120,220")
    assert found.rebound_starts == ((76, 120),)
    assert found.safe_starts == ((40, 60), (220, 220))
    assert min(found.change["deaths"]) == found.change["deaths"][found.starts.index(76)]
    assert (found.best("deaths"), found.best("next_peak")) == (60, 220)


def test_with_one_wave_the_starts_cover_it_and_the_highest_peak_stands_in():
    found = simulation.timing(simulation.load_scenario(CITY))
    assert found.peak == "highest"
    assert found.starts == tuple(range(len(found.starts)))
    assert 118 < found.starts[-1] < 250
    ((first, last),) = found.undecided_starts
    assert not first <= found.best("deaths") <= last
    assert "no verdict" in found.warnings[0]


def test_any_model_can_be_timed_and_cancelled():
    scenario = SeasonalScenario(days=200)
    assert simulation.timing(scenario, [10, 50]).burden == "infections"
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(simulation.Cancelled):
        simulation.timing(scenario, cancel=cancel)


def test_the_command():
    def run(*words):
        return CliRunner().invoke(cli.app, ["timing", "spain", "--starts", "40,83,90", *words])

    data = json.loads(run("--json", "--out", "t.csv").stdout)
    assert (data["starts"], data["rebound_starts"]) == ([40, 83, 90], [[83, 90]])
    assert data["change"]["next_peak"][1] == pytest.approx(0.132, abs=1e-3)
    assert Path("t.csv").read_text().splitlines()[2].startswith("83,rebound,0.13")
    assert data["recommended_starts"] == [[40, 90]]
    assert "Start on days 40–90 to save the most lives" in run().stdout
    for words in (["--coverage", "0"], ["--no-campaign"], ["--starts", "600"], ["--out", "t.nc"]):
        assert run(*words).exit_code == 2


def test_starts_whose_rebound_would_fall_after_the_run_are_neither_safe_nor_best():
    winters = simulation.load_scenario("influenza")
    two = simulation.timing(winters, [30, 135, 200, 395])
    assert two.verdicts[1:] == ("no_rebound",) * 3
    assert (two.safe_starts, two.unproven_starts, two.unproven_from) == ((), ((135, 395),), 135)
    assert two.last_wave_from == 135
    assert two.best("deaths") is two.best("next_peak") is None
    three = simulation.timing(winters.with_values(days=1095), two.starts)
    assert (three.rebound_starts, three.unproven_from) == (((30, 395),), None)


def test_a_start_is_unproven_only_if_a_longer_run_shows_its_rebound():
    short = simulation.timing(simulation.load_scenario("spain").with_values(days=400), "54,83,220")
    assert (short.safe_starts, short.unproven_starts) == (((54, 54), (220, 220)), ())


def test_a_start_that_raises_the_highest_peak_is_not_safe_though_it_does_not_rebound():
    change = {"next_peak": (-0.3, -0.1, -0.1), "highest": (0.02, 0.0005, -0.1)}
    scenario = simulation.load_scenario("sirs")
    found = simulation.Timing(
        scenario, (1, 2, 3), ("no_rebound",) * 3, change, "next_peak", "infections", (0, 0, 0)
    )
    assert (found.safe_starts, found.best("next_peak")) == (((2, 3),), 2)

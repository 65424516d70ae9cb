import csv
from pathlib import Path

import simulation
from rebound_tui.app.views import replicate_watch
from scripts.screenshots import settle

SMALL = {"population": 50_000, "initial_infected": 0.002, "delta": 0.04, "days": 160}
STRONG = {"start": 25, "duration": 30, "coverage": 1.5}


def test_a_key_adds_replicates_which_an_edit_drops(use, monkeypatch):
    monkeypatch.setattr(replicate_watch, "_REPLICATES_PER_PRESS", 30)
    scenario = simulation.load_scenario("sirs").with_values(SMALL | STRONG)
    simulation.save_scenario(scenario, "small.toml")

    async def script(user):
        view = user.app.view
        assert "press R for the probability" in user.screen
        await user.press("R")
        assert "MOSTLY DIES OUT" in user.screen and "30 replicates" in user.screen
        await user.pilot.press("R")
        assert "30 of 60 replicates" in user.screen
        await settle(user.pilot)
        assert view.command().endswith("--replicates 60") and "median" in user.screen
        await user.press("e")
        await user.enter("out.csv")
        assert "cases_median" in next(csv.reader(Path("out.csv").read_text().splitlines()))
        await user.press("p", "e")
        await user.enter("out-runs.csv")
        rows = list(csv.DictReader(Path("out-runs.csv").read_text().splitlines()))
        probability = view.chance.ensemble.to_json()["extinction_probability"]
        assert [float(row["chance_extinction_probability"]) for row in rows] == [probability] * 2
        await user.press("p")

        await user.pilot.press("R")
        await user.press("escape")
        assert view.chance.done == 60 and not view.chance.running
        await user.press("right_square_bracket")
        assert "replicates" not in user.screen and "--replicates" not in view.command()

    use(script, "small.toml")

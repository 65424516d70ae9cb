import shutil

import pytest

import simulation
from simulation.errors import InputError
from simulation.models import SirsModel
from simulation.support.progress import Progress
from tests.support import FIXTURES


def test_form_to_sweep_to_front_to_chart(use):
    async def script(user):
        await user.press("s", "right", "down")
        assert "38,736 strategies" in user.screen
        await user.edit("9:1")
        assert "lowest first" in user.screen
        await user.edit("1:261:52")
        await user.press("down")
        await user.edit("30")
        assert "216 strategies" in user.screen
        await user.press("s")
        assert "DONE" in user.screen
        await user.press("4", "v", "down")
        row = user.app.view.table.selected
        assert all(
            words in user.screen
            for words in ("more deaths than the first pick", "Vaccinate", "Active cases", "◆")
        )
        await user.press("enter")
        assert user.drawn.scenario.campaign.start == row["start"]
        assert user.drawn.change["deaths"] == pytest.approx(row["deaths_change"])
        await user.press("u")
        assert user.drawn.scenario.campaign.start == 83

    use(script)


def test_exploring_goes_on_during_a_sweep_and_cancel_keeps_what_is_done(use):
    async def script(user):
        await user.press("s")
        sweeping = user.app.view
        await user.pilot.press("s", "2", "right")
        while not (sweeping.panels[0].chart and user.drawn.scenario.campaign.start == 84):
            await user.pilot.pause(0.05)
        await user.pilot.press("3")
        assert all(words in user.screen for words in ("left", "Esc stops"))
        await user.press("escape")
        assert "PARTIAL" in user.screen
        assert user.app.sweep.grid.search
        assert 0 < len(user.app.sweep.rows) < 2500

    use(script)


def test_the_front_opens_on_the_fewest_deaths_and_switches_to_icu(use):
    async def script(user):
        await user.press("4")
        assert "No sweep yet" in user.screen
        await user.press("3", "o", "enter", "4")
        assert all(words in user.screen for words in ("Fewest deaths", "Vaccinate from", "Extra"))
        await user.press("v")
        table = user.app.view.table
        front = sorted(user.app.sweep.front(), key=lambda row: row["deaths"])
        assert table.records == front != user.app.sweep.front()
        await user.press("Y")
        assert table.records == front[::-1]
        await user.choose("fronts of cases")
        assert all(words in user.screen for words in ("ICU front", "In ICU"))

    use(script)


def test_assumptions_and_caps_from_the_form_to_the_shortlist(use, island):
    async def script(user):
        await user.press("s", "right", "down")
        for typed in ("1,40,80", "30", "0.25", "", "beta=0.05,0.056"):
            await user.edit(typed)
            await user.press("down")
        assert "--vary beta=0.05,0.056" in user.app.view.command()
        await user.press("s")
        assert "Worst next peak by beta" in user.screen
        await user.press("4")
        assert all(words in user.screen for words in ("Least regret", "beta 0.056"))
        await user.press("n", "c")
        await user.enter("highest_ic=5")
        assert "has no outcome" in user.screen
        await user.enter("highest_icu=5")
        assert all(words in user.screen for words in ("Nearest miss", "beta 0.05 ", "ICU ≤ 5"))
        assert "--cap highest_icu=5 --assume disease.beta=0.05" in user.app.view.command()

    use(script, "island/island.toml")


def test_optimising_from_the_pareto_view(use, monkeypatch):
    monkeypatch.setattr(SirsModel, "search_effort", (512, 4))

    async def script(user):
        await user.press("4", "s", "enter")
        assert "the lowest next peak found" in user.screen
        await user.press("enter")
        assert user.drawn.change["next_peak"] < -0.72

    simulation.save_scenario(simulation.load_scenario("sirs").with_values(days=350), "short.toml")
    use(script, "short.toml")


def test_fit_adopt_bands_and_probabilities(use, monkeypatch):
    sample = simulation.Fit.sample
    monkeypatch.setattr(simulation.Fit, "sample", lambda fit, count: sample(fit, min(count, 8)))
    shutil.copy(FIXTURES / "v1" / "observed.csv", "observed.csv")

    async def script(user):
        await user.press("5", "f")
        await user.enter("observed.csv")
        await user.press("enter", *["down"] * 6, "enter", "s")
        assert "BEST FIT ONLY" in user.screen
        await user.press("o")
        await user.enter("fits/island")
        assert "CONVERGED" in user.screen
        await user.press("A")
        assert all(words in user.screen for words in ("rebound over 5% in", "95% band"))
        await user.press("u")
        assert "95% band" not in user.screen
        await user.press("U")
        assert "95% band" in user.screen
        await user.press("3", "o", "enter", "4")
        await user.pilot.resize_terminal(80, 24)
        await user.pilot.pause(0.3)
        assert "P(rebound >5%)" in user.screen
        await user.pilot.resize_terminal(140, 40)
        assert all("rebound_probability" in row for row in user.app.view.table.records)
        await user.press("5")
        await user.choose("stop using")
        await user.press("2")
        assert "95% band" not in user.screen

    use(script, "fits/island", (140, 40))


def test_pareto_says_that_a_sweep_is_running_for_as_long_as_it_is(use):
    async def script(user):
        await user.press("3")
        sweep = user.app.view
        sweep.progress = Progress("Sweeping", 6, 10, 1.0)
        await user.press("4")
        assert "sweep 60%" in user.screen
        assert "The sweep is running" in user.screen
        sweep._failed(InputError("the disk is full"))
        await user.pilot.pause()
        assert "No sweep yet" in user.screen

    use(script, "sirs")

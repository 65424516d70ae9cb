import json
import shlex
import threading
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui import cli
from rebound_tui.app import jobs, scenario_form
from rebound_tui.app.views import explore_run
from simulation.scenario import keys
from tests.support import FIXTURES, refusal


def test_form_to_chart_with_undo_and_reset(use):
    async def script(user):
        assert " REBOUND  The next peak is 13.2% taller" in user.screen
        await user.press("right", "right_square_bracket", "right_curly_bracket")
        assert user.drawn.scenario.campaign.start == 95
        await user.edit("40")
        assert "NO REBOUND" in user.screen
        await user.press("down", "down")
        await user.edit("12,5")
        assert user.drawn.scenario.campaign.coverage == 0.125
        await user.press("u", "u", "U")
        assert (user.drawn.scenario.campaign.start, user.drawn.scenario.campaign.coverage) == (
            40,
            0.3,
        )
        await user.choose("reset")
        assert user.drawn.scenario == simulation.load_scenario("spain")

    use(script)


def test_an_invalid_value_is_marked_in_place_and_the_chart_stays(use):
    async def script(user):
        before = user.drawn
        await user.edit("q1")  # keys that would quit or switch views are only text here
        assert all(words in user.screen for words in ("✗ q1", "not a number", "+13.2%"))
        await user.select("initial.exposed")
        await user.edit("99000000")  # valid as a field, but more seeds than residents
        assert all(words in user.screen for words in ("✗ 99000000", "more seeds"))
        assert user.drawn is before
        assert user.app.view.document.scenario == before.scenario

    use(script)


def test_a_slow_run_never_blocks_the_keys_and_only_the_latest_is_drawn(use, monkeypatch):
    async def script(user):
        release, ran, drawn = threading.Event(), [], []
        monkeypatch.setattr(jobs, "REDRAW_SECONDS", 0)
        monkeypatch.setattr(
            explore_run,
            "simulate",
            lambda s: (ran.append(s.campaign.start), release.wait(30), simulation.simulate(s))[2],
        )
        monkeypatch.setattr(
            user.app.view.charts, "redraw", lambda: drawn.append(user.drawn.scenario.campaign.start)
        )
        await user.pilot.press(*["right"] * 5)
        assert "‹88›" in user.screen
        release.set()
        await user.press("down")
        assert (ran, drawn) == ([84, 88], [88])

    use(script)


@pytest.mark.parametrize(
    "source", ["sirs", "spain", "influenza", str(FIXTURES / "v1" / "metapop.toml")]
)
def test_every_field_has_a_row_that_takes_its_own_text_back(source):
    scenario = simulation.load_scenario(source)
    rows = scenario_form.rows(scenario)
    assert rows[0].key == "campaign.start"
    assert {keys.resolve(type(scenario), row.key)[0] for row in rows} == set(
        keys.declared(type(scenario))
    )
    for row in rows:
        assert row.help
        again = scenario_form.rows(scenario_form.typed(scenario, row.key, row.text))
        assert [one.value for one in again] == [one.value for one in rows], row.key
        if row.key.endswith(".scale") and row.value == "linear":  # these priors reach down to 0
            assert "put low and mean above" in refusal(scenario_form.nudged, scenario, row.key, 1)
        elif row.nudges and row.value != "inf":
            moved = [scenario_form.nudged(scenario, row.key, steps) for steps in (-1, 1)]
            assert moved != [scenario, scenario], row.key


def test_pins_cursor_log_zoom_and_patches(use):
    async def script(user):
        await user.press("p", "right", "p", "right", "p", "right")
        assert "C day 85, 30 d" in user.screen
        await user.press("p")
        assert len(user.app.view.charts.pins) == 3
        user.app.clear_notifications()
        await user.choose("clear the pins")
        await user.press("u", "u", "u", "full_stop", "full_stop")
        assert "day 260  campaign 1.53M" in user.screen
        await user.press("l", "a")
        await user.choose("enlarge")
        assert "In ICU: at most 185k, -3.0%, log" in user.screen
        assert "Start day" not in user.screen
        await user.press("escape")
        await user.choose("table by region")
        await user.press("y", "y")
        assert "Madrid" in user.screen.splitlines()[2]

    use(script)


def test_the_sirs_view_overlays_the_theory(use):
    async def script(user):
        await user.choose("theory")
        assert "T theory" in user.screen
        await user.edit("5")
        await user.press("down")
        await user.edit("5")
        assert "does not apply" in user.screen

    use(script, "sirs-rebound")


def test_save_open_export_and_the_headless_command(use):
    async def script(user):
        await user.press("right")
        for key in ("campaign.priority.O", "campaign.boosters", "disease.r0"):
            await user.select(key)
            await user.press("right")
        shown = user.drawn
        await user.press("x")
        words = shlex.split(user.app.screen.command)
        assert (
            json.loads(CliRunner().invoke(cli.app, [*words[1:], "--json"]).stdout)["change"]
            == shown.change
        )
        await user.press("escape", "w", "enter", "w", "enter")
        assert "exists. Enter again" in user.screen
        await user.press("escape")
        for name in ("a.csv", "a.svg", "a-patches.csv"):
            await user.press("e")
            await user.enter(name)
        assert [Path(name).read_text()[:4] for name in ("a.csv", "a.svg", "a-patches.csv")] == [
            "day,",
            "<svg",
            "id,n",
        ]
        await user.press("o", "enter")
        assert user.drawn.scenario.name == "sirs"
        await user.press("o")
        await user.enter("nothing.toml")
        assert "No such file" in user.screen
        await user.press("o")
        await user.enter("spain.toml")
        assert user.drawn.scenario == shown.scenario

    use(script)


def test_the_palette_runs_actions_and_the_mouse_works(use):
    async def script(user):
        await user.press("colon", *"qqq", "pagedown", "pageup", "escape", "colon", *"log scale")
        await user.pilot.pause(0.5)
        await user.press("enter")
        assert user.app.view.charts.logarithmic
        line = next(n for n, text in enumerate(user.screen.splitlines()) if "›" in text)
        await user.pilot.click(offset=(user.screen.splitlines()[line].index("›"), line))
        await user.pilot.click(offset=(70, 8))
        await user.press("down")
        assert user.drawn.scenario.campaign.start == 84
        assert 200 < user.app.view.charts.cursor < 260
        await user.pilot.click(offset=(3, 0))
        await user.press("down")
        assert "Infected, with and without" in user.screen

    use(script)


def test_names_from_files_are_text_not_markup(use, island):
    name = "[/b][red]x\x1b[2J"
    table = Path("island/metapopulation_data.csv")
    table.write_text(table.read_text().replace("Port", name).replace("elder", "[/i]"))
    toml = Path("island/island.toml")
    toml.write_text(
        f"name = {json.dumps(name)}\n"
        + toml.read_text().replace('"elder"', '"[/i]"').replace("elder =", '"[/i]" =')
    )

    async def script(user):
        assert "Priority [/i]" in user.screen
        for step in (user.press("p"), user.choose("table by region"), user.press("escape", "3")):
            await step
            assert "[/b][red]x?[2J" in user.screen
            assert "\x1b" not in user.screen

    use(script, str(toml), (140, 40))


def test_the_form_goes_on_from_what_a_blank_field_amounts_to_and_takes_an_order():
    spain = simulation.load_scenario("spain")
    by_r0 = scenario_form.nudged(spain, "disease.r0", 1)
    assert (by_r0.disease.r0, by_r0.disease.beta) == (2.69, None)
    assert scenario_form.nudged(by_r0, "disease.beta", 1).disease.beta == pytest.approx(
        0.058, abs=1e-3
    )
    assert scenario_form.typed(spain, "campaign.priority.M", "O>M").campaign.priority == "O>M"


def test_warnings_and_notes_open_in_full_and_close(use):
    async def script(user):
        await user.press("i")
        assert "open_to_all" in user.screen
        assert "gravity model" in user.screen
        await user.press("escape")
        assert "gravity model" not in user.screen

    use(script)

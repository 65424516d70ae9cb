"""A restriction in the explorer: the palette, the form, the keys and the strip."""

import json
import shlex

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui import cli
from rebound_tui.app import scenario_form
from rebound_tui.app.widgets.timing_strip import TimingStrip
from rebound_tui.presentation.descriptions.words import answer, labelled

SPAIN = simulation.load_scenario("spain")


def test_the_form_has_three_more_rows_only_once_there_is_a_restriction():
    def first_rows(scenario):
        return [row.key for row in scenario_form.rows(scenario) if not row.group]

    added = set(first_rows(SPAIN.with_values(strength=0.5))) - set(first_rows(SPAIN))
    assert added == {f"restriction.{name}" for name in ("start", "duration", "strength")}
    assert all(row.hidden for row in scenario_form.rows(SPAIN) if "restriction" in row.key)


def test_the_palette_sets_one_up_and_the_keys_move_it_or_the_campaign(use):
    async def script(user):
        await user.choose("lockdown")
        start = user.drawn.scenario.restriction.start
        assert user.drawn.contact_days_lost == 30 and "Lifted" in user.screen
        await user.press("right_curly_bracket", "r", "left_square_bracket")
        scenario = user.drawn.scenario
        assert (scenario.restriction.start, scenario.campaign.start) == (start + 10, 82)

        await user.choose("school closure")
        assert user.drawn.scenario.restriction.strengths == (0.6, 0, 0)
        command = shlex.split(user.app.view.command())[1:]
        printed = json.loads(CliRunner().invoke(cli.app, [*command, "--json"]).stdout)
        assert "--restrict" in command and printed["change"] == pytest.approx(user.drawn.change)

        await user.choose("remove the restriction")
        await user.press("right_square_bracket")
        assert user.drawn.scenario.campaign.start == 83 and "Lifted" not in user.screen

    use(script)


def test_the_strip_is_of_the_restriction_once_that_is_edited(use, strip):
    async def script(user):
        await user.select("restriction.strength")
        await user.edit("40")
        assert "If the restriction started on another day" in user.screen
        user.app.view.post_message(TimingStrip.Chosen(12, user.app.view.starts.timing.of))
        await user.press("right_square_bracket")
        assert user.drawn.scenario.restriction.start == 13 and "◆ day 13" in user.screen

    simulation.save_scenario(simulation.load_scenario("sirs").with_values(days=160), "short.toml")
    use(script, "short.toml", (120, 36))


def test_a_pin_that_adds_contact_changes_is_judged_as_its_command_judges_it(use, island):
    plain = island.with_values(days=200)
    changed = plain.with_values(changes=[{"day": 30, "factor": 0.7}])

    async def script(user):
        view = user.app.view
        view.document.change(plain)
        view.document.change(changed)
        await user.press("p", "u")
        done = CliRunner().invoke(cli.app, [*shlex.split(view.command())[1:], "--json"])
        (pin,) = view.charts.pins
        assert pin.change == pytest.approx(json.loads(done.stdout)["runs"][1]["change"])
        assert pin.has_new_measures
        await user.press("U")
        assert view.charts.pins[0].scenario == changed  # so it has its own baseline again

    use(script, "island/island.toml")


def test_a_long_answer_leaves_room_for_the_form_and_i_shows_the_rest(use, island):
    async def script(user):
        await user.choose("lockdown")
        view = user.app.view
        when = labelled("When", "Start soon. " + "There is much to say. " * 40 + "The end.")
        view.answer.show(answer(*view.answer.shown.lines[:2], when))
        view.charts.make_room(view.answer.rows)
        await user.pilot.pause()
        assert view.form.fields.size.height >= 7
        for words in ("Start soon.", "i shows more", "Restrict", "another day"):
            assert words in user.screen
        assert "The end." not in user.screen
        await user.press("i")
        assert "The end." in user.screen

    use(script, "island/island.toml", (80, 24))

import pytest
from rich.console import Console

import simulation
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders.answers import run_answer
from rebound_tui.presentation.builders.who import who_is_vaccinated
from rebound_tui.presentation.terminal.text import render_answer
from tests.support import INPUTS


def run(source, **values):
    return simulation.simulate(simulation.load_scenario(source).with_values(values))


def answer(source, **values):
    result = run(source, **values)
    return run_answer(result, result.follow_up)


def roles(line):
    return {line.role} | {span.role for one in line.phrases for span in one.spans}


def test_a_slight_rebound_has_no_alarm_colour_and_a_large_one_has():
    assert "bad" not in roles(answer("influenza", coverage=0.0005).lines[1])
    assert answer("influenza").lines[1].role == "bad"


def test_a_campaign_that_saves_lives_is_never_red_and_help_that_does_not_last_is_not_green():
    lives, _, yearly, *_ = answer("influenza").lines
    assert (lives.badge, lives.role) == ("OVERLOADS", "warn")
    assert "312 fewer deaths" in lives.plain
    assert "nobody is vaccinated in later years. Repeated every year: 3.1k fewer" in yearly.plain
    lives, _, later, *_ = answer("influenza", start=400).lines
    assert (lives.badge, lives.role) == ("HELPS AT FIRST", "warn")
    assert "Over 4 years" in later.plain and "(+50.1%)" in later.plain


def test_for_sirs_the_rebound_leads_and_infections_are_in_people():
    peak, burden = answer("sirs").lines
    assert (peak.badge, "13.8M fewer infections" in burden.plain) == ("REBOUND", True)


def test_regions_that_rebound_are_named_under_no_rebound():
    assert "does rise in 24 of the 52 regions" in answer("spain", start=200).lines[1].plain


@pytest.mark.parametrize(
    ("source", "values", "said"),
    [
        (
            "spain",
            {"start": 43, "priority": [0.001, 0, 0.999]},
            "65+ first (8.4M doses), then under 25 (5.8M)",
        ),
        ("spain", {"start": 5, "priority": [0, 1, 0]}, "25–64 (14M doses)"),
        (
            "influenza-yearly",
            {"days": 800},
            "65+ (5.8M doses a year), 25–64 (5.8M) and under 25 (2.6M)",
        ),
        (INPUTS / "sixteen-ages.toml", {"start": 1, "priority": 1, "coverage": 0.1}, "all ages ("),
    ],
)
def test_who_is_vaccinated_is_said_in_years_and_doses(source, values, said):
    assert who_is_vaccinated(run(source, **values)).startswith(said)


@pytest.mark.parametrize("width", [20, 44, 78, 138])
def test_an_answer_keeps_every_word_within_any_width(width):
    whole = answer("influenza", capacity=5000)
    rows = render_answer(whole, Appearance(), Console(), width)
    assert max(len(row.plain.rstrip()) for row in rows) <= width
    assert "".join(row.plain for row in rows).replace(" ", "").replace("·", "") == "".join(
        whole.plain.replace("·", "").split()
    )

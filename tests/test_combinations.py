"""The script that tries random combinations of features."""

import pytest

from rebound_tui.cli import scenario_options
from scripts.combinations.cases import ISLAND, Case, draw
from scripts.combinations.checks import Examination
from simulation.outcomes import by_start

FLAGS = ["--days 120", "--start 20", "--restrict 30:60:40%", "--set halved_at=0.05"]


def examined(flags, *checks):
    return Examination(Case(str(ISLAND), flags)).examine(*checks)


def test_a_seed_always_draws_the_same_case():
    assert draw(0) == draw(0) != draw(1)


def test_the_commands_agree_on_a_combination():
    found = examined(FLAGS, "flags", "saved", "compare", "optimize")
    assert found.run and not found.faults and not found.refusals


def test_it_finds_a_flag_that_is_ignored():
    assert examined(["--days 60", "--set r0=2", "--set beta=none"], "flags").faults == [
        "--set beta=none is ignored"
    ]


def test_it_finds_commands_that_disagree(monkeypatch):
    to_json = by_start.Timing.to_json
    wrong = {"assessments": ["harms"]}
    monkeypatch.setattr(by_start.Timing, "to_json", lambda self: to_json(self) | wrong)
    (fault,) = examined(FLAGS[:2], "timing").faults
    assert "run and timing disagree: .assessment: 'helps' and 'harms'" in fault


@pytest.mark.parametrize(
    ("error", "words"),
    [(KeyError("start"), "Traceback"), (scenario_options.InputError("bad"), "without a fix")],
)
def test_it_finds_a_traceback_and_a_bare_refusal(monkeypatch, error, words):
    def fail(self):
        raise error

    monkeypatch.setattr(scenario_options.ScenarioOptions, "load", fail)
    assert words in examined([]).faults[0]

"""In a terminal of 24 rows, the answer is on screen when a command ends."""

import shlex

import pytest
from rich.text import Text
from typer.testing import CliRunner

from rebound_tui.cli import app

ISLAND = "island/island.toml --days 300"
TERMINAL = {"FORCE_COLOR": "1", "LINES": "24"}


def rows(line, env=TERMINAL, code=0):
    """What a terminal of 80 columns shows, stdout and stderr together."""
    result = CliRunner().invoke(app, shlex.split(line), env=env, catch_exceptions=False)
    assert result.exit_code == code, result.output
    lines = Text.from_ansi(result.output).plain.splitlines()
    return [one[first : first + 80] for one in lines for first in range(0, len(one) or 1, 80)]


@pytest.mark.parametrize("flags", ["", "--coverage 300% --set exposed=9000"])
def test_a_run_fits_above_the_prompt_with_its_notes_and_warnings(island, when, flags):
    shown = rows(f"run {ISLAND} {flags}")
    assert len(shown) == 23
    assert any("--details" in row for row in shown)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (f"run {ISLAND} --details", 0),
        (f"compare {ISLAND} --with start=40", 0),
        (f"optimize {ISLAND} --budget 16 --cap deaths=1", 1),
    ],
)
def test_an_answer_that_has_scrolled_away_is_said_again(island, line, code):
    shown = rows(line, code=code)
    first = next(row for row in shown if row.startswith(" "))
    assert shown.count(first) == 2 and first in shown[-23:]


@pytest.mark.parametrize("env", [{"LINES": "24"}, TERMINAL | {"LINES": "99"}])
def test_a_pipe_or_a_tall_terminal_gets_it_once(island, env):
    shown = rows(f"run {ISLAND} --details", env)
    assert shown.count(shown[0]) == 1

import json
import shlex
from pathlib import Path

from textual.widgets import Input
from typer.testing import CliRunner

from rebound_tui.cli import app


def headless(command):
    done = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


async def export(user, *names):
    for name in names:
        await user.press("e")
        user.app.screen.query_one(Input).value = name
        await user.press("enter")


def test_pins_survive_export_and_x(use, island):
    async def script(user):
        await user.press("p", "right_curly_bracket", "p")
        command = user.app.view.command()
        assert command.startswith("rebound compare island/island.toml --start")
        shown = [user.drawn, *user.app.view.charts.pins]
        runs = json.loads(headless(f"{command} --json"))["runs"]
        assert [run["deaths"] for run in runs] == [one.run.outcomes.deaths for one in shown]
        names = ("a.csv", "a.html")
        await export(user, *names)
        written = [Path(name).read_text() for name in names]
        assert "B:cases" in written[0]
        for name in names:
            headless(f"{command} --out {name}")
        assert [Path(name).read_text() for name in names] == written
        await export(user, "island/metapopulation_data.csv")
        await user.press("enter")
        assert "is one of this run's inputs" in user.screen

    use(script, "island/island.toml", (80, 24))


def test_every_view_exports(use, island):
    async def script(user):
        await user.press("4")
        await export(user, "empty.svg")
        await user.press("3", "o", "enter")
        await export(user, "all-strategies.csv")
        await user.press("4")
        await export(user, "front.csv", "front.html")
        await user.press("5", "o", "enter")
        await export(user, "fit.html", "fit.csv")

    use(script, "island/island.toml", (80, 24))
    headless("rebound pareto sweeps/island --out headless.csv")
    assert Path("front.csv").read_text() == Path("headless.csv").read_text()
    stored = Path("sweeps/island/results.csv").read_text()
    assert Path("all-strategies.csv").read_text().count("\n") == stored.count("\n")
    assert "<svg" in Path("empty.svg").read_text()
    assert "rebound pareto sweeps/island" in Path("front.html").read_text()
    assert "The estimates" in Path("fit.html").read_text()
    assert ",observed," in Path("fit.csv").read_text()


def test_e_first_offers_the_report(use):
    async def script(user):
        await user.press("e")
        assert user.app.focused.value == "sirs.html"

    use(script, "sirs")

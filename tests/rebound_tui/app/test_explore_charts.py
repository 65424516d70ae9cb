import asyncio
import re
import threading
import time
from pathlib import Path

import psutil

import simulation
from rebound_tui.app.views import explore
from simulation.search import start_scan
from tests.support import all_gone

INPUTS = Path(__file__).parents[2] / "inputs"
SMALL = (80, 24)


def test_the_first_screen_says_whether_why_and_when(use, strip, monkeypatch):
    rounds = []
    gather = start_scan.gathered
    monkeypatch.setattr(start_scan, "gathered", lambda *a: (rounds.append(1), gather(*a))[1])
    workers = []

    async def script(user):
        for words in (
            "REBOUND  next peak +13.2%",
            "2.58M more people susceptible on day 182",
            "Start on days 0–62 or 167–269 instead",
            "rebound: days 63–166",
        ):
            assert words in user.screen
        assert len(rounds) > 1
        rounds.clear()
        workers.extend(psutil.Process().children())

        lines = user.screen.splitlines()
        row = next(n for n, line in enumerate(lines) if "start └" in line)
        await user.pilot.click(offset=(lines[row].index("200") + 1, row - 2))
        await user.press("right_square_bracket")
        start = user.drawn.scenario.campaign.start
        assert 192 < start < 210
        assert all(words in user.screen for words in ("NO REBOUND", f"▲ day {start}"))
        assert not rounds, "moving the start computed the strip again"

        await user.select("campaign.coverage")
        await user.edit("0")
        assert "all starts are alike" in user.screen
        assert "167–269" not in user.screen

    before = set(psutil.Process().children())
    use(script, size=SMALL)
    assert set(workers) - before
    assert all_gone(set(workers) - before)


def test_pages_differences_and_pins(use):
    async def script(user):
        await user.press("p", "right_curly_bracket")
        for titles in (
            ("Susceptibility", "R_t"),
            ("Susceptible, S", "Infected, I", "Immune, R"),
            ("In ICU", "Deaths"),
        ):
            await user.press("v")
            assert all(f"─ {title}" in user.screen for title in titles)
            assert len(re.findall(r"━ campaign +A ", user.screen)) == len(titles)
        await user.press("b")
        assert "Deaths, less the baseline" in user.screen
        await user.press("escape")
        assert "─ Active cases ─" in user.screen

    use(script, size=(80, 30))


def test_the_map_plays_the_wave(use):
    async def script(user):
        await user.press("m")
        assert "max Soria +25.3%" in user.screen
        await user.press("m")
        assert "Deaths per 100,000" in user.screen
        await user.press("c", "less_than_sign")
        assert "Cases per 100,000, day 249" in user.screen

    use(script, size=SMALL)


def test_sixteen_ages_without_coordinates(use):
    async def script(user):
        assert [line.split()[0] for line in user.screen.splitlines()[6:10]] == [
            "│Start",
            "│Duration",
            "│Coverage",
            "│R0",
        ]
        await user.press("V")
        assert re.search(r"0-64 20% .65-69 14% .70-74 24% .75\+ 41%", user.screen)
        await user.press("g")
        assert all(f"│ {age} " in user.screen for age in (*user.drawn.scenario.ages, "all"))
        await user.press("escape", "m", "full_stop")
        assert all(words in user.screen for words in ("No map", "Next peak", "Cases/100k", "Moor"))

    use(script, str(INPUTS / "sixteen-ages.toml"), SMALL)


def test_no_warning_is_cut_off(use):
    async def script(user):
        for key, text in (("clinical.capacity", "50000"), ("campaign.coverage", "200")):
            await user.select(key)
            await user.edit(text)
        briefs = [notice.fields["brief"] for notice in user.drawn.notices]
        assert len(briefs) >= 2
        for size in (SMALL, (44, 24)):
            await user.pilot.resize_terminal(*size)
            await user.pilot.pause(0.15)
            words = " ".join(user.screen.split())
            assert all(f"! {brief}" in words for brief in briefs)
            assert user.drawn.cause.text in words

    use(script)


def test_an_edit_sends_the_lines_that_change_and_few_others(use, monkeypatch):
    async def script(user):
        sent = set()

        def display(screen, update):
            spans = getattr(update, "spans", ())
            sent.update((y, x) for y, first, end in spans for x in range(first, end))

        monkeypatch.setattr(user.app, "_display", display)
        for key in ("right_square_bracket", "c"):  # the titles change, and then the legends
            before = user.screen.splitlines()
            sent.clear()
            await user.press(key)
            await user.pilot.pause(0.05)
            shown = user.screen
            for widget in user.app.screen.query("Panel"):
                widget._drawn_for = None
                widget._styles_cache.clear()
            assert shown == user.screen
            changed = {
                (y, x)
                for y, lines in enumerate(zip(before, shown.splitlines(), strict=True))
                for x, (was, now) in enumerate(zip(*lines, strict=True))
                if was != now
            }
            assert changed
            assert changed <= sent
            if key != "c":
                assert len(sent) < 0.5 * 140 * 40

    use(script, size=(140, 40))


def test_the_strip_stands_still_while_a_key_waits_for_its_run(use, strip, monkeypatch):
    states = []
    under_way = threading.Event()
    answered = threading.Event()
    gather = start_scan.gathered

    def until_the_key(*arguments):
        under_way.set()
        answered.wait(60)
        return gather(*arguments)

    def slowly(scenario):
        for _ in range(2):  # for longer than a key alone would pause it
            time.sleep(0.25)
            states.extend(worker.status() for worker in set(psutil.Process().children()) - others)
        answered.set()
        return simulation.simulate(scenario)

    async def script(user):
        await user.select("campaign.duration")
        monkeypatch.setattr(start_scan, "gathered", until_the_key)
        await user.pilot.press("right")
        assert await asyncio.to_thread(under_way.wait, 60)
        monkeypatch.setattr(explore, "simulate", slowly)
        await user.press("right_square_bracket")
        assert states == [psutil.STATUS_STOPPED] * 2
        assert not user.app.view.starts.remark
        assert user.app.view.starts.timing.scenario.campaign.duration > duration

    others = set(psutil.Process().children())
    duration = simulation.load_scenario("sirs").campaign.duration
    use(script, "sirs", SMALL)


def test_every_chart_can_be_read_beside_three_pins_on_a_small_screen(use):
    async def script(user):
        await user.press(*["p", "right_curly_bracket"] * 3)
        seen = ""
        for _ in user.app.view.charts.pages:
            await user.press("v")
            seen += user.screen
        assert "too small" not in seen
        assert all(f"─ {title}" in seen for title in ("Susceptible, S", "Infected, I", "Immune, R"))

    use(script, size=SMALL)

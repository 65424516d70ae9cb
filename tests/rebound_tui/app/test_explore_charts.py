import asyncio
import re
import threading
import time
from pathlib import Path

import psutil

import simulation
from rebound_tui.app.views import explore_run
from simulation.search.timing import MovablePlan
from tests.support import all_gone
from tests.third_model import SeasonalScenario

INPUTS = Path(__file__).parents[2] / "inputs"
SMALL = (80, 24)


def test_the_first_screen_says_whether_why_and_when(use, strip, fresh_workers, monkeypatch):
    rounds = []
    gather = MovablePlan.timing
    monkeypatch.setattr(MovablePlan, "timing", lambda *a: (rounds.append(1), gather(*a))[1])
    workers = []

    async def script(user):
        for words in (
            "HELPS 96.3k fewer deaths",
            "REBOUND The next peak is 13.2% taller",
            "2.58M more people are susceptible on day 182",
            "Start by day 88 to save the most lives",
            "recommended: days 0–88",
            "ICU beds",
        ):
            assert words in " ".join(user.screen.split())
        assert len(rounds) > 1
        rounds.clear()
        workers.extend(psutil.Process().children())

        lines = user.screen.splitlines()
        row = next(n for n, line in enumerate(lines) if "start └" in line)
        await user.pilot.click(offset=(lines[row].index("200") + 1, row - 2))
        await user.press("right_square_bracket")
        start = user.drawn.scenario.campaign.start
        assert 192 < start < 210
        assert all(words in user.screen for words in ("NO REBOUND", "regions", f"◆ day {start}"))
        assert not rounds, "moving the start computed the strip again"

        await user.select("campaign.coverage")
        await user.edit("0")
        assert "all starts are alike" in user.screen
        assert "0–88" not in user.screen

    before = set(psutil.Process().children())
    use(script, size=SMALL)
    assert set(workers) - before
    assert all_gone(set(workers) - before)


def test_pages_differences_and_pins(use):
    async def script(user):
        await user.press("p", "right_curly_bracket")
        for titles in (("In ICU", "Deaths"), ("Why", "R_t")):
            await user.press("v")
            assert all(f"─ {title}" in user.screen for title in titles)
            assert len(re.findall(r"━ campaign +A ", user.screen)) == len(titles)
        await user.press("v")
        assert "S susceptible  I infected  R immune" in user.screen
        await user.press("a", "b")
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
        await user.press("comma", "less_than_sign")
        assert "Cases per 100,000, day 249" in user.screen

    use(script, size=SMALL)


def test_sixteen_ages_without_coordinates(use):
    async def script(user):
        first_rows = re.findall(r"^│(\w+)", user.screen, re.M)[:5]
        assert first_rows == ["Start", "Duration", "Coverage", "R0", "ICU"]
        await user.press("a")
        assert re.search(r"under 65 20% .65–69 14% .70–74 24% .75\+ 41%", user.screen)
        await user.choose("table by age")
        assert all(words in user.screen for words in ("under 5 ", "75+", "Deaths averted"))
        await user.press("escape", "m", "full_stop")
        assert all(words in user.screen for words in ("No map", "Next peak", "Cases/100k", "Moor"))

    use(script, str(INPUTS / "sixteen-ages.toml"), SMALL)


def test_no_warning_is_cut_off(use):
    async def script(user):
        for key, text in (("clinical.capacity", "50000"), ("campaign.coverage", "200")):
            await user.select(key)
            await user.edit(text)
        briefs = [notice.fields["brief"] for notice in user.drawn.notices if notice.fields["brief"]]
        assert briefs
        for size in (SMALL, (44, 24)):
            await user.pilot.resize_terminal(*size)
            await user.pilot.pause(0.15)
            words = " ".join(user.screen.split())
            assert all(f"! {brief}" in words for brief in briefs)
            assert user.drawn.cause.text in words

    use(script)


def test_an_edit_sends_the_lines_that_change_and_few_others(use, frames, monkeypatch):
    async def script(user):
        sent = set()

        def display(screen, update):
            spans = getattr(update, "spans", ())
            sent.update((y, x) for y, first, end in spans for x in range(first, end))

        await user.press("right_square_bracket")  # by then, the first full screen has been sent
        monkeypatch.setattr(user.app, "_display", display)
        for key in ("right_square_bracket", "comma"):  # the titles change, and then the legends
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
            if key != "comma":
                assert len(sent) < 0.5 * 140 * 40

    use(script, size=(140, 40))


def test_the_strip_stands_still_while_a_key_waits_for_its_run(
    use, strip, fresh_workers, monkeypatch
):
    states = []
    under_way = threading.Event()
    answered = threading.Event()
    gather = MovablePlan.timing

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
        monkeypatch.setattr(MovablePlan, "timing", until_the_key)
        await user.pilot.press("right")
        assert await asyncio.to_thread(under_way.wait, 60)
        monkeypatch.setattr(explore_run, "simulate", slowly)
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
        assert all(f"─ {title}" in seen for title in ("Susceptible, S", "S, I and R", "Immune, R"))

    use(script, size=SMALL)


def test_harm_after_the_run_and_the_yearly_figures_arrive_in_the_background(use, strip, island):
    scenario = simulation.load_scenario("influenza", "island").with_values(start=400)
    simulation.save_scenario(scenario, "flu.toml")

    async def script(user):
        words = " ".join(user.screen.split())
        assert all(
            one in words for one in ("HELPS AT FIRST", "Over 4 years", "Repeated every year")
        )
        assert "Vaccinate every year" in words and "If repeated yearly" in words

    use(script, "flu.toml", (140, 40))


def test_the_days_are_cropped_to_the_waves_and_a_key_shows_the_whole_run(use):
    async def script(user):
        panel = user.app.view.charts.query("ChartPanel").first()
        assert panel.chart.gap.x[-1] == 400
        await user.press("z")
        assert panel.chart.gap.x[-1] == user.drawn.scenario.days > 600

    use(script, "sirs", SMALL)


def test_a_third_model_is_drawn_at_every_size(use, frames, monkeypatch):
    monkeypatch.setattr(simulation, "load_scenario", lambda _: SeasonalScenario())

    async def script(user):
        for size in (SMALL, (140, 40)):
            await user.pilot.resize_terminal(*size)
            await user.press("right_square_bracket", "a", "v", "b", "m", "escape", "escape")
            assert "with and without the campaign" in user.screen

    use(script, "seasonal")

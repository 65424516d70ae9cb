import asyncio
import shutil

import pytest
from textual import events
from textual._compositor import Compositor
from textual.widgets import Input

import simulation
from rebound_tui.app.main import ReboundApp
from rebound_tui.app.views import sweep_plan
from rebound_tui.app.views.start_watch import StartWatch
from scripts.screenshots import settle
from tests.support import FIXTURES


@pytest.fixture(autouse=True)
def stored(isolated, monkeypatch):
    """A sweep and a fit where the app's dialogs offer them, on a machine of two cores."""
    shutil.copytree(FIXTURES / "v1" / "sweep", "sweeps/island")
    shutil.copytree(FIXTURES / "v1" / "fit", "fits/island")
    monkeypatch.setattr(sweep_plan, "worker_count", lambda: 2)


@pytest.fixture(autouse=True)
def no_timing_strip(request, monkeypatch):
    """The strip costs seconds an edit, so it is filled in only for tests that ask for `strip`."""
    if "strip" not in request.fixturenames:
        monkeypatch.setattr(StartWatch, "follow", lambda self, result, moved: None)


@pytest.fixture
def strip():
    pass


@pytest.fixture
def frames():
    """Asks for every frame to be drawn. Otherwise the screen is drawn only when a test reads it."""


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await settle(self.pilot)

    async def enter(self, text):
        """Replace what is in the open editor or dialog, and confirm."""
        self.app.post_message(events.Key("ctrl+e", None))
        self.app.post_message(events.Key("ctrl+u", None))
        for character in text:
            self.app.post_message(events.Key(character, character))
        await self.press("enter")

    async def type(self, text):
        """Type into the palette, and wait for its list."""
        self.app.screen.query_one(Input).insert_text_at_cursor(text)
        await self.pilot.pause(0.3)
        await settle(self.pilot)

    async def choose(self, words):
        """Take the palette's first match for some words."""
        await self.press("colon")
        await self.type(words)
        await self.press("enter")

    async def select(self, key):
        self.app.view.form.fields.go_to(key)
        await settle(self.pilot)

    async def edit(self, text):
        await self.press("enter")
        await self.enter(text)

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def drawn(self):
        return self.app.view.charts.result


@pytest.fixture
def use(request, monkeypatch):
    """Runs an async function as a user of the app."""
    if "frames" not in request.fixturenames:
        monkeypatch.setattr(Compositor, "render_update", lambda self, **_: None)

    def run(script, source="spain", size=(100, 30), **options):
        async def visit():
            app = ReboundApp(simulation.load_scenario(source), source, **options)
            async with app.run_test(size=size, notifications=True) as pilot:
                await settle(pilot)
                await script(User(pilot))

        asyncio.run(visit())

    return run

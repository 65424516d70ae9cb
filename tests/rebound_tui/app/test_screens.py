import asyncio
import random
import string

import pytest
from textual import events
from textual.keys import _character_to_key

import simulation
from rebound_tui.app import jobs
from rebound_tui.app.main import ReboundApp
from scripts.screenshots import settle

VIEWS = {
    "sirs": ["1"],
    "regions": [],
    "sweep": ["3", "o", "enter"],
    "pareto": ["3", "o", "enter", "4"],
    "fit": ["5", "o", "enter"],
    "help": ["question_mark"],
}


@pytest.mark.parametrize("size", [(80, 24), (140, 40)], ids=["80x24", "140x40"])
@pytest.mark.parametrize("view", VIEWS)
def test_view(snap_compare, view, size):
    async def arrive(pilot):
        await settle(pilot)
        for key in VIEWS[view]:
            await pilot.press(key)
            await settle(pilot)

    assert snap_compare(
        ReboundApp(simulation.load_scenario("spain"), "spain"),
        terminal_size=size,
        run_before=arrive,
    )


def test_every_view_survives_tiny_sizes_and_comes_back(use, frames):
    async def script(user):
        for keys in VIEWS.values():
            await user.press("2", *keys)
            before = user.screen
            for size in ((200, 50), (24, 7), (1, 1), (100, 30)):
                await user.pilot.resize_terminal(*size)
                await user.pilot.pause(0.15)
            assert user.screen.splitlines()[:2] == before.splitlines()[:2]

    use(script)


@pytest.mark.parametrize("seed", [1, 3])
def test_random_keys_never_crash(use, frames, island, seed):
    # No slash, tilde or dot-dot can be typed, so whatever is written stays in the test's folder.
    keys = [*(set(string.ascii_lowercase) - {"q"}), *"0123456789PUYAV[]{},<>?:-%"]
    keys = (
        sorted(keys)
        + [
            "up",
            "down",
            "down",
            "left",
            "right",
            "enter",
            "escape",
            "escape",
            "shift+right",
            "pagedown",
        ]
        * 4
    )
    rng = random.Random(seed)

    async def script(user):
        await user.press("3", "o", "enter", "2")
        for step in range(100):
            key = rng.choice(keys)
            browsing = type(user.app.screen).__name__ == "PathDialog"
            key = "escape" if browsing and key in ("up", "down") else key
            user.app.post_message(
                events.Key(
                    _character_to_key(key) if len(key) == 1 else key, key if len(key) == 1 else None
                )
            )
            await asyncio.sleep(0.01)
            while user.app.key_order.busy:
                user.app.key_order.hurry()
                await asyncio.sleep(0.002)
            if step % 40 == 0:
                await user.pilot.resize_terminal(rng.randint(20, 150), rng.randint(6, 45))
        jobs.cancel_all()
        assert user.app.is_running

    use(script, "island/island.toml", ascii=seed == 3)

import pytest

from rebound_tui.app.keys import KEYS
from rebound_tui.app.main import ReboundApp
from rebound_tui.app.views.explore import Explorer
from rebound_tui.app.views.fit import FitView
from rebound_tui.app.views.pareto import ParetoView
from rebound_tui.app.views.sweep import SweepView

OWNERS = (ReboundApp, Explorer, SweepView, ParetoView, FitView)


def test_a_key_has_one_action_in_every_view():
    actions = {}
    for binding in (one for owner in OWNERS for one in owner.BINDINGS):
        actions.setdefault(binding.key, set()).add(binding.action.removeprefix("app."))
    assert {key for key, _ in KEYS.values()} <= set(actions)
    assert {key: names for key, names in actions.items() if len(names) > 1} == {}


@pytest.mark.parametrize("owner", OWNERS)
def test_every_action_that_the_palette_offers_exists(owner):
    names = [action.name.partition("(")[0] for action in owner.ACTIONS]
    assert [name for name in names if not hasattr(owner, f"action_{name}")] == []


def test_the_help_and_the_footer_fit_on_a_small_screen(use):
    async def script(user):
        assert user.screen.splitlines()[-1].rstrip().endswith("q quit")
        await user.press("question_mark")
        assert all(heading in user.screen for _, heading in KEYS.values())
        assert "q Quit" in user.screen

    use(script, size=(80, 24))

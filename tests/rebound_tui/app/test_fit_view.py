import shutil

import simulation
from tests.support import FIXTURES


def test_priors_are_shown_and_edited_before_a_fit(use, island):
    shutil.copy(FIXTURES / "v1" / "observed.csv", "observed.csv")

    async def script(user):
        await user.press("5")
        await user.edit("observed.csv")
        assert "infected_factor" in user.screen
        await user.press("P")
        user.app.screen.form.fields.go_to("fit.priors.0.sd")
        await user.press("space")
        await user.enter("0.25")
        await user.press("enter", *["down"] * 6, "enter", "s")
        assert "BEST FIT ONLY" in user.screen
        assert "sd=0.25" in user.app.view.command()
        assert simulation.open_fit(user.app.view.folder).priors["disease.beta"].sd == 0.25

    use(script, "island/island.toml")

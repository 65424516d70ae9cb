from pathlib import Path

from rebound_tui.app.widgets.form import Form


def test_a_published_file_is_shown_and_its_columns_picked(use):
    rows = [f"2021-12-0{day},{place},{day}00\n" for day in (1, 2, 3) for place in ("[b]", "South")]
    Path("ward.csv").write_text("datum,gebiet,betten\n" + "".join(rows))

    async def script(user):
        await user.press("5", "f")
        await user.enter("ward.csv")
        await user.press("enter")
        assert all(words in user.screen for words in ("gebiet", "[b]", "Pick the columns above"))
        await user.press("down", "down", "left")
        assert "Highest: icu 600" in user.screen
        await user.press(*["down"] * 6)
        await user.press("g")  # typing edits the row
        await user.enter("gebiet=South")
        assert "Kept 3 of 6 rows" in user.screen
        await user.press("enter")
        clean = Path(user.app.view.form.get("file"))
        assert clean.read_text().splitlines()[:2] == ["date,icu", "2021-12-01,100"]

    use(script, size=(80, 24))


def test_a_scenarios_table_is_chosen_from_its_row(use, island):
    Path("jabs.csv").write_text("day,age,doses\n3,elder,40\n3,elder,2\n")

    async def script(user):
        await user.press("f")
        assert "on a row that names one" in " ".join(n.message for n in user.app._notifications)
        fields = user.app.view.query_one(Form).fields
        while fields.current != "More doses":
            fields.action_move(1)
        await user.press("right", "down")
        await user.press("f")
        await user.enter("jabs.csv")
        assert "doses 42" in user.screen
        await user.press("enter")
        assert user.drawn.scenario.rollout.table.name == "jabs-doses.csv"

    use(script, "island/island.toml")

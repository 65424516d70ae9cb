from pathlib import Path


def test_export_and_save_spare_a_stored_sweep(use):
    paths = {"e": Path("sweeps/island/results.csv"), "w": Path("sweeps/island/scenario.toml")}

    async def script(user):
        said = []
        user.app.say = lambda message, **_: said.append(message)
        for key, path in paths.items():
            before = path.read_bytes()
            await user.press(key)
            await user.enter(str(path))
            await user.press("enter")
            assert "belongs to the sweep" in str(said.pop())
            assert path.read_bytes() == before

    use(script, "sirs")

def test_a_key_adds_the_stress_test_which_an_edit_drops(use):
    async def script(user):
        await user.press("S")
        assert "3 assumptions were tried." in user.screen
        assert user.app.view.command().endswith("--stress")
        await user.press("S")
        assert "Longer immunity" in user.screen
        await user.press("escape", "right_square_bracket")
        assert "assumptions" not in user.screen and "--stress" not in user.app.view.command()
        await user.pilot.press("S")  # an edit also drops a test that is under way
        await user.press("right_square_bracket")
        assert "assumptions" not in user.screen

    use(script, "sirs")

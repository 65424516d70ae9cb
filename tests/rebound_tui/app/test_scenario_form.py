import pytest

import simulation
from rebound_tui.app.scenario_form import rows


@pytest.mark.parametrize(("policy", "regime"), [("constant", "die out"), ("threshold", "stay")])
def test_the_regime_under_the_rate_follows_the_policy(policy, regime):
    scenario = simulation.load_scenario("sirs-rebound").with_values(policy=policy)
    (row,) = (row for row in rows(scenario) if row.key == "campaign.rate")
    assert row.help.endswith(f"the disease would {regime}.")


def test_rows_that_a_fit_or_a_file_sets_come_last_in_a_group_of_their_own():
    found = rows(simulation.load_scenario("spain"))
    assert found[-1].group == "Set by a fit or a file"
    assert {row.group for row in found if row.key.startswith("fit.")} == {found[-1].group}

import pytest

import simulation
from rebound_tui.app.scenario_form import rows


@pytest.mark.parametrize(
    ("policy", "regime"), [("constant", "eradication"), ("threshold", "coexistence")]
)
def test_the_regime_beside_the_rate_follows_the_policy(policy, regime):
    scenario = simulation.load_scenario("sirs-rebound").with_values(policy=policy)
    assert [row.note for row in rows(scenario) if row.key == "campaign.rate"] == [f"→ {regime}"]

import pytest

import simulation
from tests.support import refusal


def test_sensitivity_ranks_inputs_and_marks_flips(island):
    found = simulation.sensitivity(island, "30%", ["waning_days", "beta", "icu_days_to_death"])
    assert [one.key for one in found.inputs] == [
        "disease.beta",
        "vaccine.waning_days",
        "clinical.icu_days_to_death",
    ]
    assert found.inputs[1].high == pytest.approx(
        simulation.simulate(island.with_values(waning_days=65)).change["next_peak"]
    )
    assert [one.flips for one in found.inputs] == [True, False, False]
    assert "no campaign" in refusal(simulation.sensitivity, island.with_values(enabled=False))


def test_sensitivity_varies_just_the_part_that_is_named(island):
    scenario = island.with_values(days=330, measures=[{"day": 30, "reduction": 0.5}, {"day": 40}])
    named = ["icu_probability.ELDER", "onset_rate.child", "measures.0.reduction"]
    found = {one.key: one for one in simulation.sensitivity(scenario, 0.5, named).inputs}
    assert {key: one.low_value for key, one in found.items()} == {
        "clinical.icu_probability.elder": 0.04,
        "disease.onset_rate.child": 0.153,
        "confinement.measures.0.reduction": 0.25,
    }
    alone = simulation.simulate(scenario.with_values({"icu_probability.elder": 0.04}))
    assert found["clinical.icu_probability.elder"].low == alone.change["next_peak"]

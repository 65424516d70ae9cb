import numpy as np
import pytest

import simulation


def test_the_bands_of_replicates_hold_their_central_95_per_cent():
    scenario = simulation.load_scenario("sirs").with_values(population=100_000, days=30)
    ensemble = simulation.run_replicates(scenario, 41, workers=1)
    # Of 41 values in order, the second and the fortieth leave out 2.5% each.
    in_order = np.sort(ensemble.paths["cases"], axis=0) * ensemble.one_person
    places = {"low": 1, "q25": 10, "median": 20, "q75": 30, "high": 39}
    for name, place in places.items():
        assert ensemble.quantiles["cases"][name] == pytest.approx(in_order[place]), name
    assert (in_order[39] > in_order[38]).any()

import numpy as np

import simulation


def test_the_newest_measure_before_day_0_is_the_one_that_holds(island):
    def cases(*measures):
        scenario = island.with_values(days=40, measures=list(measures))
        return simulation.simulate(scenario).run.series["cases"]

    oldest = {"day": -30, "reduction": 0.8}
    newest = {"day": -5, "reduction": 0.2}
    np.testing.assert_array_equal(cases(oldest, newest), cases(newest))
    np.testing.assert_array_equal(cases(newest, oldest), cases(newest))
    assert cases(oldest)[-1] < 0.9 * cases(newest)[-1]

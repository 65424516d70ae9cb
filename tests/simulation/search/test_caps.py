import numpy as np

import simulation
from simulation.search.caps import excess


def test_a_run_that_ends_before_its_wave_meets_no_cap():
    """Its highest value is tiny only because the wave is pushed past the last day."""
    sirs = simulation.load_scenario("sirs").with_values(days=200, coverage=2, initial_infected=1e-6)
    rows = simulation.sweep(sirs, simulation.make_grid(sirs, [0], [100]), workers=1).rows
    assert (rows["verdict"].tolist(), rows["highest"][0] < 0.01) == (["too_short"], True)
    far_over = rows.copy()
    far_over["verdict"], far_over["highest"] = "rebound", 1
    assert excess(rows, {"highest": 0.01}) > excess(far_over, {"highest": 0.01}) > 0
    np.testing.assert_array_equal(excess(rows, {}), [0])

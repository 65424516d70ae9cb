import numpy as np

from simulation.inference import sampling
from simulation.inference.reparameterisation import Ridge


class Normal:
    def log_density_unbounded(self, free):
        return -(free**2).sum(axis=1) / 2


def test_proposals_that_overflow_among_many_parameters_are_rejected():
    # Heavy tails give the ridge large squared terms, which compound from axis to axis.
    draws = np.random.default_rng(0).standard_t(2, size=(300, 13))
    ridge = Ridge(draws)
    with np.errstate(all="ignore"):
        assert np.isnan(ridge.bend(np.full((1, 13), 30.0))).any()
    chain, heights = sampling._walk(Normal(), sampling._Leg(draws[:52], 0, ridge))
    assert np.isfinite(chain).all()
    assert np.isfinite(heights).all()

import statistics

import pytest

from simulation import ReboundError, __version__
from simulation.parallel import cluster
from simulation.parallel.pool import Pool


def in_a_pool(function, shared, task):
    with Pool(function, shared, 1) as pool:
        return list(pool.answers([task]))


def as_on_a_cluster(function, shared, task):
    return cluster._call(function, shared, task, __version__)


@pytest.mark.parametrize("call", [in_a_pool, as_on_a_cluster])
def test_a_failed_worker_returns_its_traceback(call, fresh_workers):
    with pytest.raises(ReboundError) as caught:
        call(statistics.correlation, [1], [1])
    (message,) = caught.value.args
    assert message.kind == "worker_failed"
    assert "in correlation" in message.fields["traceback"]
    assert message.fields["traceback"] in str(caught.value)

import subprocess
import sys

import psutil

from tests.support import all_gone, wait_until, workers_of

PARENT = """
import operator
from simulation.parallel.pool import Pool

pool = Pool(operator.add, 1, 1)
for task in (1, 2):
    pool.resume()
    print(*pool.answers([task]), flush=True)
    pool.pause()
    input()
"""


def test_a_paused_worker_goes_on_when_told_and_does_not_outlive_a_killed_parent():
    with subprocess.Popen(
        [sys.executable, "-c", PARENT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as parent:
        try:
            assert parent.stdout.readline() == "(0, 2)\n"
            (worker,) = workers_of(parent.pid)
            wait_until(lambda: worker.status() == psutil.STATUS_STOPPED, 10)
            print(file=parent.stdin, flush=True)
            assert parent.stdout.readline() == "(0, 3)\n"
            wait_until(lambda: worker.status() == psutil.STATUS_STOPPED, 10)
        finally:
            parent.kill()
    wait_until(lambda: all_gone([worker]), 10)

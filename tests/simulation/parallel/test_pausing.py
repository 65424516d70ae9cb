import subprocess
import sys

import psutil
import pytest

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


# It adopts orphans and stays in their session, as a shell that is a container's first process does.
ADOPTER = """
import ctypes, subprocess, sys
PR_SET_CHILD_SUBREAPER = 36
assert ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0
subprocess.run([sys.executable, "-c", sys.argv[1]])
input()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can a process adopt orphans")
def test_a_paused_worker_ends_even_if_no_hang_up_follows():
    with subprocess.Popen(
        [sys.executable, "-c", ADOPTER, PARENT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as adopter:
        try:
            assert adopter.stdout.readline() == "(0, 2)\n"
            (parent,) = workers_of(adopter.pid)
            (worker,) = workers_of(parent.pid)
            wait_until(lambda: worker.status() == psutil.STATUS_STOPPED, 10)
            parent.kill()
            wait_until(lambda: all_gone([worker]), 10)
        finally:
            adopter.kill()

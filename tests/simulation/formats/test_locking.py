import errno
import fcntl
import os
import socket
import subprocess
from pathlib import Path

import pytest

from simulation.formats.stored.locking import OWNER, locked
from tests.support import refusal

FOLDER = Path("s")


def enter():
    with locked(FOLDER):
        return True


@pytest.fixture(params=[None, errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def any_file_system(request, monkeypatch):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

    if request.param:
        monkeypatch.setattr(fcntl, "flock", flock)
    FOLDER.mkdir()


def test_one_writer_at_a_time(any_file_system):
    with locked(FOLDER):
        assert "s/.lock" in refusal(enter)
        assert "another sweep" in refusal(enter)
    assert enter()


def test_a_dead_owner_is_replaced_only_if_it_was_on_this_host(any_file_system):
    with subprocess.Popen(["true"]) as ended:
        pass
    (FOLDER / OWNER).write_text(f"{ended.pid}\nnode-17\n")
    message = refusal(enter)
    assert "on node-17" in message
    assert f"delete s/{OWNER}" in message
    (FOLDER / OWNER).write_text(f"{ended.pid}\n{socket.gethostname()}\n")
    assert enter()

import json
import resource
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from simulation.parallel import cluster
from simulation.parallel.pool import Pool
from simulation.search import store
from tests.support import ISLAND, all_gone, refusal, wait_until, workers_of

STARTS = "1:66:2"  # enough for several chunks
DAYS = 80
COMMAND = [
    sys.executable,
    "-m",
    "rebound_tui",
    "sweep",
    "island/island.toml",
    "--starts",
    STARTS,
    "--days",
    str(DAYS),
    "--workers",
    "1",
    "--out",
    "s",
]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The table of an undisturbed sweep on one worker."""
    folder, scenario = (
        tmp_path_factory.mktemp("whole"),
        simulation.load_scenario(ISLAND / "island.toml").with_values(days=DAYS),
    )
    simulation.sweep(scenario, simulation.make_grid(scenario, STARTS), folder, workers=1)
    return (folder / "results.csv").read_bytes()


def sweep(scenario, **named):
    scenario = scenario.with_values(days=DAYS)
    return simulation.sweep(scenario, simulation.make_grid(scenario, STARTS), "s", **named)


def test_results_do_not_depend_on_the_workers_and_read_back_exactly(island, whole):
    done = sweep(island, workers=3)
    assert Path("s/results.csv").read_bytes() == whole
    assert (simulation.open_sweep("s").rows == done.rows).all()
    manifest = json.loads(Path("s/sweep.json").read_text())
    assert set(manifest["inputs"]) == {"region.patches", "region.trips"}
    assert {"rebound", "numpy", "numba"} <= set(manifest["versions"])


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGKILL, -9), (signal.SIGHUP, -1), (signal.SIGINT, 130)]
)
def test_a_killed_sweep_leaves_no_worker_and_resumes_to_the_same_table(island, whole, number, code):
    def heed_signals():  # under nohup, or in the background, a process inherits ignoring them
        for one in (signal.SIGHUP, signal.SIGINT):
            signal.signal(one, signal.SIG_DFL)

    with subprocess.Popen(COMMAND, stderr=subprocess.DEVNULL, preexec_fn=heed_signals) as process:
        wait_until(lambda: list(Path("s/chunks").glob("0*.npz")))
        workers = workers_of(process.pid)
        process.send_signal(number)
    assert process.returncode == code
    assert workers
    wait_until(lambda: all_gone(workers), 10)
    partial, seen = simulation.open_sweep("s"), []
    assert "partial" in partial.warnings[0]
    assert partial.front()
    sweep(island, progress=seen.append)
    assert seen[0].done == len(partial.rows) > 0
    assert Path("s/results.csv").read_bytes() == whole


@pytest.mark.parametrize("room", [300, 100_000, 1_000_000])
def test_a_full_disk_is_a_clear_error_and_the_sweep_resumes(island, whole, room):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        failed = CliRunner().invoke(app, COMMAND[3:], catch_exceptions=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert failed.exit_code == 1
    assert "free some space" in failed.stderr
    sweep(island)
    assert Path("s/results.csv").read_bytes() == whole


def test_cancel_keeps_what_is_done_and_a_damaged_chunk_is_run_again(island, whole):
    cancel = threading.Event()
    partial = sweep(
        island, workers=1, cancel=cancel, progress=lambda state: state.done and cancel.set()
    )
    assert 0 < len(partial.rows) < len(partial.grid)
    chunk = next(Path("s/chunks").iterdir())
    chunk.write_bytes(chunk.read_bytes()[:1000])
    sweep(island)
    assert Path("s/results.csv").read_bytes() == whole


def test_a_partial_sweep_is_never_finished_by_another_engine(island):
    cancel = threading.Event()
    sweep(island, workers=1, cancel=cancel, progress=lambda state: state.done and cancel.set())
    seen = []
    resumed = sweep(island, engine="numpy", cancel=cancel, progress=seen.append)
    assert (seen[0].done, resumed.notes[0].kind) == (0, "restarted")
    assert list(Path("s/superseded").iterdir())
    assert simulation.open_sweep("s").engine == "numpy"


def test_a_dead_worker_is_replaced(island, whole, fresh_workers):
    others, killed = set(psutil.Process().children()), []

    def kill_one(state):
        if state.done and not killed:
            killed.extend(set(psutil.Process().children()) - others)
            killed[0].kill()

    sweep(island, workers=1, progress=kill_one)
    assert killed
    assert Path("s/results.csv").read_bytes() == whole


def test_a_task_that_always_kills_its_worker_is_an_error_not_a_hang(fresh_workers):
    with (
        pytest.raises(simulation.ReboundError, match="died 3 times"),
        Pool(eval, "__import__('os')._exit(7)", 1) as pool,
    ):
        list(pool.answers([{}]))


def test_folders_that_are_not_this_sweeps_are_refused(island):
    def small(scenario, starts="5", folder="s"):
        return simulation.sweep(
            scenario, simulation.make_grid(scenario, starts, "30"), folder, workers=1
        )

    small(island)
    assert small(island.with_values(name="renamed", start=9)).complete
    assert small(simulation.load_scenario("s")).complete
    assert "disease.beta differs" in refusal(small, island.with_values(beta=0.06))
    assert "trips_keyed_by differs" in refusal(small, island.with_values(trips_keyed_by="index"))
    assert "another grid" in refusal(small, island, "6")
    with store.writing(Path("s")):
        assert "another sweep is writing" in refusal(small, island)
    Path("island/R_mobility_matrix.csv").write_text("source_id,target_id,trips\n01,02,1\n")
    assert "region.trips differs" in refusal(small, island)
    Path("mine").mkdir()
    Path("mine/results.csv").write_text("precious")
    assert "would overwrite" in refusal(small, island, folder="mine")


def test_a_cluster_gives_the_same_table_though_a_worker_dies(island, whole, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, elsewhere = f"tcp://127.0.0.1:{port}", tmp_path / "elsewhere"
    elsewhere.mkdir()

    def start(role, *arguments):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *quiet]
        return subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL)

    def sabotage(state):
        if Path("island").exists():
            Path("island").rename("out of the workers' reach")
        if state.done:
            processes[1].kill()

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        from distributed import Client

        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        short = island.with_values(days=60)
        search = simulation.make_grid(short, "1:30", budget=72)
        here = simulation.sweep(short, search, workers=1)
        there = simulation.sweep(short, search, scheduler=address)
        assert there.rows.tobytes() == here.rows.tobytes()
        sweep(island, scheduler=address, progress=sabotage)
        assert processes[1].poll() == -9
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert Path("s/results.csv").read_bytes() == whole


def test_a_scheduler_that_is_not_there(island, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "cannot connect" in refusal(
            sweep, island, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        )

"""Install the built wheel with no extras, away from the checkout, and use it: make wheel-check.

With an argument, such as git+file:///path/to/rebound, that is installed instead.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from scripts.terminal import Terminal

ROOT = Path(__file__).resolve().parents[1]
HINTS = {
    "figures": "run sirs --out a.png",
    "netcdf": "run spain --netcdf out",
    "cluster": "sweep spain --starts 1 --out c --scheduler tcp://127.0.0.1:1",
    "world": "run influenza --country Kenya",
    "fast": "sweep spain --starts 1 --out f --engine numba",
}


def run(*command: object, code: int = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode != code:
        sys.exit(f"{command} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


def main(source: str | None) -> None:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["XDG_STATE_HOME"] = scratch
        os.environ.pop("PYTHONPATH", None)
        if source is None:
            run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT)
            source = str(next(Path(scratch).glob("*.whl")))
        venv.create("env")
        python = Path(scratch, "env/bin/python")
        rebound = Path(scratch, "env/bin/rebound")
        run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", source)
        assert len(list(Path("env").glob("lib/*/site-packages/[rs]*/py.typed"))) >= 2
        assert "influenza" in run(rebound, "presets").stdout  # which opens each of them
        assert not any(json.loads(run(rebound, "check", "--json").stdout)["extras"].values())
        spain = ("spain", "--days", 330)  # which reaches the second wave
        run(rebound, "run", *spain, "--out", "run.html")
        timed = run(rebound, "timing", *spain, "--starts", "1,200", "--json")
        assert json.loads(timed.stdout)["recommended_starts"]
        swept = run(rebound, "sweep", *spain, "--budget", 24, "--out", "s", "--json")
        assert json.loads(swept.stdout)["engine"] == "numpy"
        front = run(rebound, "pareto", "s", "--shortlist", 2, "--json", "--out", "front.html")
        assert json.loads(front.stdout)["shortlist"]
        for report in ("front.html", "run.html"):
            assert "<svg" in Path(report).read_text(encoding="utf-8")
        for extra, command in HINTS.items():
            assert f"pip install '.[{extra}]'" in run(rebound, *command.split(), code=2).stderr
        with Terminal([], (80, 24), python=str(python)) as terminal:
            terminal.expect("REBOUND", "Active cases")
            terminal.send("q")
            assert terminal.finish() == 0
    print(
        "The installed package checks itself, runs, times a campaign, sweeps, searches, writes "
        "reports, names each missing extra and opens the app."
    )


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else None)

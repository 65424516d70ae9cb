"""Runs the examples. A `console` block's commands must print its lines; the others must work."""

import contextlib
import doctest
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import simulation
from rebound_tui.app.main import ReboundApp
from rebound_tui.app.views.explore import Explorer
from rebound_tui.app.views.fit import FitView
from rebound_tui.app.views.pareto import ParetoView
from rebound_tui.app.views.sweep import SweepView
from scripts import field_reference, screenshots
from simulation.inference.problem import planned_priors
from tests.support import FIXTURES, ISLAND, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN = ("console", "sh", "toml", "python")
OUTSIDE_FILES = {  # by the names that the docs give them
    "PROVINCES": "spain-provinces",
    "FOLDER": "spain-provinces",
    "active_cases.csv": "active_cases.csv",
    "flu.csv": "published/us-flu-admissions.csv",
    "stringency.csv": "published/stringency.csv",
    "rsv.csv": "published/rsv-detections.csv",
    "italy.csv": "published/italy-national.csv",
}
# An `sh` block may install things, so make only plans, and pip only looks for the extra.
NO_INSTALLS = """
make() { command make --dry-run --directory "$ROOT" "$@"; }
pip() { grep "^$(echo "$2" | tr -d '.[]') = " "$ROOT/pyproject.toml"; }
"""
# It also takes minutes, so it gets less work. A full run checks the page's `text` blocks too.
IN_FULL = bool(os.environ.get("REBOUND_FULL_EXAMPLES"))
THINNED = """
rebound() {
    case "$*" in
        "calibrate rsv "*) set -- "$@" --set warm_up_days=365 ;;
        calibrate*flu.csv*) set -- "$@" $FIT_FLAGS --set pooled=true --set drift_days=0 ;;
        calibrate*) set -- "$@" $FIT_FLAGS ;;
        sweep*) set -- "$@" --starts 1,100 --durations 30 --priority-step 0.25 ;;
        *--posterior*) set -- "$@" --draws 2 ;;
    esac
    command rebound "$@"
}
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def environment(page, warm_programs):
    """The README's commands start as a user's do. The others start with their imports done."""
    folders = [Path(sys.executable).parent, os.environ["PATH"]]
    if page.name != "README.md":
        folders.insert(0, warm_programs)
    return os.environ | {"PATH": os.pathsep.join(map(str, folders))}


@pages_with("sh")
def test_shell_blocks(page, environment, request):
    script = "".join(blocks(page, "sh"))
    for name, place in OUTSIDE_FILES.items():
        if re.search(rf"rebound .*{name}", script):
            Path(name).symlink_to(request.getfixturevalue("data") / place)
    if "calibrate" not in script:
        shutil.copytree(FIXTURES / "v1" / "fit", "fits/winter")
    with socket.create_server(("127.0.0.1", 0)) as free:
        script = script.replace("8786", str(free.getsockname()[1]))
    fit_flags = "--steps 1" if "--posterior" in script else "--quick"
    with Path("log").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-eo", "pipefail", "-c", NO_INSTALLS + THINNED * (not IN_FULL) + script],
            stdout=log,
            stderr=log,
            env=environment | {"ROOT": str(ROOT), "FIT_FLAGS": fit_flags},
            start_new_session=True,
        )
    try:
        assert shell.wait(600) == 0, Path("log").read_text()
    finally:
        with contextlib.suppress(ProcessLookupError):  # what it left in the background
            os.killpg(shell.pid, signal.SIGKILL)
    if IN_FULL:
        printed = Path("log").read_text()
        for line in "".join(blocks(page, "text")).splitlines():
            assert line in printed, printed


@pages_with("toml")
def test_toml_blocks_are_parts_of_a_scenario_that_runs(page):
    Path("doses.csv").write_text("day,Y,M,O\n3,100,200,300\n")
    for block in blocks(page, "toml"):
        head = 'version = 3\nmodel = "metapop"\nstart_date = 2025-01-01\ndays = 100\n'
        Path("part.toml").write_text(head + block)
        scenario = simulation.load_scenario("part.toml")
        assert simulation.simulate(scenario).run.outcomes.infections > 0
        if scenario.fit.priors:
            assert planned_priors(scenario)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, environment):
    shutil.copytree(ISLAND, "docs/island")
    text = page.read_text()
    for language, block in re.findall(r"^```(console|python)\n(.*?)^```", text, re.M | re.S):
        if language == "python":
            example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert example.examples
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
            continue
        for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
            command, *expected = step.splitlines()
            done = subprocess.run(
                ["bash", "-eo", "pipefail", "-c", command],
                capture_output=True,
                text=True,
                env=environment,
            )
            assert done.returncode == 0, done.stderr
            for line in expected:
                assert all(part.strip() in done.stdout for part in line.split("...")), (
                    f"{line!r} is not in:\n{done.stdout}"
                )
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_no_example_is_in_a_block_that_is_not_run():
    for page in PAGES:
        text = page.read_text()
        fenced = re.findall(r"^```(\w*)\n.*?^```", text, re.M | re.S)
        assert set(fenced) <= {*RUN, "text", "diff"}, page.name
        not_run = re.sub(rf"^```({'|'.join(RUN)})\n.*?^```", "", text, flags=re.M | re.S)
        assert not re.findall(r"^(?: {4,}rebound |\s*\$ |\s*>>> ).*", not_run, re.M), page.name


def test_every_screenshot_is_shown_and_can_be_redrawn():
    text = "".join(page.read_text() for page in PAGES)
    shown = set(re.findall(r"screenshots/([\w-]+)\.png", text))
    assert shown == set(screenshots.SHOTS) == {file.stem for file in screenshots.FOLDER.iterdir()}


def test_the_field_reference_is_current():
    assert field_reference.PAGE.read_text() == field_reference.page(), (
        "run scripts/field_reference.py"
    )


def test_the_docs_name_every_export_page_and_key():
    python, app = ((ROOT / "docs" / name).read_text() for name in ("notebook.md", "app.md"))
    assert not [name for name in simulation.__all__ if f"`{name}" not in python]
    assert not [page for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()]
    for owner in (ReboundApp, Explorer, SweepView, ParetoView, FitView):
        assert not [
            one.key for one in owner.BINDINGS if len(one.key) == 1 and f"`{one.key}`" not in app
        ]


def test_the_packages_own_example():
    assert doctest.testmod(simulation) == (0, 3)

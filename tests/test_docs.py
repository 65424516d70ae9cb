"""Runs the examples. A `console` block's commands must print its lines; a `python` block must run.

`sh` blocks are left alone: they install things, need a cluster, or need other people's data.
"""

import doctest
import os
import re
import shutil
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
from scripts import field_reference
from tests.support import ISLAND, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page):
    shutil.copytree(ISLAND, "docs/island")
    text = page.read_text()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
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
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_field_reference_is_current():
    assert field_reference.PAGE.read_text() == field_reference.page(), (
        "run scripts/field_reference.py"
    )


def test_the_docs_name_every_export_page_and_key():
    python, app = ((ROOT / "docs" / name).read_text() for name in ("python.md", "app.md"))
    assert not [name for name in simulation.__all__ if f"`{name}" not in python]
    assert not [page for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()]
    for owner in (ReboundApp, Explorer, SweepView, ParetoView, FitView):
        assert not [
            one.key for one in owner.BINDINGS if len(one.key) == 1 and f"`{one.key}`" not in app
        ]


def test_the_packages_own_example():
    assert doctest.testmod(simulation) == (0, 3)

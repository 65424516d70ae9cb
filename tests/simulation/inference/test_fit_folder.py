import dataclasses
import shutil
from pathlib import Path

import pytest

import simulation
from simulation.inference.fit_folder import save_fit
from tests.support import FIXTURES

FOLDER = Path("fit")


@pytest.fixture
def fit():
    shutil.copytree(FIXTURES / "v1" / "fit", FOLDER)
    return simulation.open_fit(FOLDER)


def test_a_swap_that_is_cut_off_is_finished_on_opening(fit, monkeypatch):
    (FOLDER / "notes.txt").write_text("mine")
    newer = dataclasses.replace(fit, seed=7, scenario=fit.scenario.with_values(beta=0.06))
    replace = Path.replace
    swapped = []

    def stop_after_one_file(path, target):
        if ".rebound-new" in path.parts:
            if swapped:
                raise KeyboardInterrupt
            swapped.append(path)
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stop_after_one_file)
        save_fit(newer, FOLDER)
    opened = simulation.open_fit(FOLDER)
    assert (opened.seed, opened.scenario.disease.beta) == (7, 0.06)
    assert (FOLDER / "notes.txt").read_text() == "mine"
    assert not list(FOLDER.glob(".rebound*"))

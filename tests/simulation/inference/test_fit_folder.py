import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.inference.fit_folder import save_fit
from tests.support import FIXTURES, refusal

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


def keep_draws(choose):
    header, *rows = (FOLDER / "draws.csv").read_text().splitlines(keepends=True)
    (FOLDER / "draws.csv").write_text(header + "".join(choose(rows)))


def test_sorted_draws_give_the_same_sample_and_a_fair_one(fit):
    keep_draws(sorted)
    (sample,) = simulation.open_fit(FOLDER).sample(20).values()
    np.testing.assert_array_equal(sample, fit.sample(20)["disease.beta"])
    assert 5 <= (sample < fit.parameters["disease.beta"].median).sum() <= 15


def test_draws_that_are_cut_are_refused(fit):
    save_fit(fit, FOLDER)
    keep_draws(lambda rows: rows[:-1])
    assert "59 draws where the fit saved 60" in refusal(simulation.open_fit, FOLDER)


def test_a_lopsided_part_of_the_draws_is_refused_where_no_count_was_kept(fit):
    keep_draws(lambda rows: sorted(rows * 10)[:200])
    assert "sorted and cut" in refusal(simulation.open_fit, FOLDER)

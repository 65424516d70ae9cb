import shutil
from pathlib import Path

import pytest

import simulation
from tests.support import FIXTURES, refusal


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("false", "VERDADERO", "line 2: next_peak_censored: 'VERDADERO' is not true or false"),
        (",", ";", "needs one column start"),
        ("\n1,30,", "\n1.5,30,", "line 2: is not on the sweep's grid"),
    ],
)
def test_results_that_were_saved_again_are_refused(old, new, words):
    path = Path(shutil.copytree(FIXTURES / "v1" / "sweep", "s"), "results.csv")
    path.write_text(path.read_text().replace(old, new))
    assert words in refusal(simulation.open_sweep, "s")

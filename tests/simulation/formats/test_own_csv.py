from pathlib import Path

import numpy as np
import pytest

from simulation.formats.stored.own_csv import OwnTable
from simulation.formats.writing import write_table
from tests.support import refusal

COLUMNS = {"name": ["=x", "total"], "cut": [True, False], "size": [1.234, np.nan]}


def read():
    table = OwnTable(Path("t.csv"), *COLUMNS)
    return [table.texts("name"), table.flags("cut"), table.numbers("size", blanks=True)]


def test_what_was_written_comes_back():
    write_table(Path("t.csv"), COLUMNS)
    np.testing.assert_equal(read(), list(COLUMNS.values()))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("true", "VERDADERO", "line 2: cut: 'VERDADERO' is not true or false"),
        ("1.234", '"1,234"', "line 2: size: '1,234' is not a number"),
        (",", ";", "needs one column name"),
        ("false,", "false", "line 3: has 2 cells, not 3"),
    ],
)
def test_a_file_that_was_saved_again_is_refused(old, new, words):
    write_table(Path("t.csv"), COLUMNS)
    Path("t.csv").write_text(Path("t.csv").read_text().replace(old, new))
    assert words in refusal(read)

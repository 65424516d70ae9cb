import random
from pathlib import Path

import numpy as np
import pytest

from simulation.formats.tables import separators
from simulation.formats.tables.table import InputTable

ODD = ["", ",,", "# remark", "1,2", "1,2,3,4", "1,2,", " 1 ,\xa0a\xa0b, 3", "1,2\n1,2,3,4"]


@pytest.mark.parametrize("seed", range(4))
def test_the_quick_split_of_unquoted_text_agrees_with_csv(monkeypatch, seed):
    monkeypatch.setattr(separators, "_CHUNK", 60)
    rng = random.Random(seed)
    lines = [rng.choice(ODD) if rng.random() < 0.08 else f"{n},x{n},{n % 7}" for n in range(600)]
    body = "\n".join(["0,x,0", *lines, "7,x,7"]) + "\n"
    blocks = separators.split(Path("t.csv"), "a,b,c\n" + body)[1]
    assert any(isinstance(block, separators.RegularBlock) for block in blocks)

    def read(header):
        Path("t.csv").write_text(header + body)
        cells = InputTable(Path("t.csv"), {"a": ["a"], "b": ["b"]}).cells
        return [cells.lines, cells.lengths, cells.filled, *(list(cells.each(n)) for n in range(4))]

    np.testing.assert_equal(read("a,b,c\n"), read('"a",b,c\n'))

from pathlib import Path

import numpy as np
import pytest
from matplotlib import font_manager

from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.picture import save_picture
from simulation.support.runtime_warnings import capture_runtime_warnings

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def only_matplotlibs_fonts(monkeypatch):
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)


def notes_from(name, file):
    notes = []
    with capture_runtime_warnings(notes.append):
        save_picture([Chart(name, [Series(name, np.arange(3.0), np.arange(3.0))])], Path(file))
    return notes


def test_characters_that_no_font_has_get_one_note():
    (note,) = notes_from("高齢者", "c.png")
    assert note.kind == "missing_font"
    assert "高" in note


def test_an_svg_keeps_them_as_text():
    assert not notes_from("高齢者", "c.svg")
    assert "高齢者</text>" in Path("c.svg").read_text()


def test_another_installed_font_fills_in():
    assert not notes_from("の", "c.pdf")  # STIX has this one kana
    assert b"STIX" in Path("c.pdf").read_bytes()

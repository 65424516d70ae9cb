import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rebound_tui.presentation.axes import ChartAxis
from rebound_tui.presentation.terminal.rulers import ruler


@given(st.integers(-500, 500), st.integers(5, 900), st.integers(5, 120), st.booleans())
def test_equal_steps_are_equally_spaced_and_stand_at_their_values(low, length, cells, filled):
    found = ruler(ChartAxis(low / 10, (low + length) / 10, "plain"), cells, 2, filled=filled)
    axis = found.axis
    assert axis.low <= low / 10 + 1e-6 and axis.high >= (low + length) / 10 - 1e-6
    assert len(found.labels) >= 2
    assert len(set(np.diff(list(found.labels)))) == 1
    for cell, label in found.labels.items():
        place = (cell + (1 if filled else 0.5)) / cells
        assert float(label) == pytest.approx(axis.low + place * (axis.high - axis.low), abs=1e-6)


@pytest.mark.parametrize(("days", "label"), [(30, "08 Sep"), (365, "2026-01"), (1826, "2027")])
def test_dates_are_days_months_or_years(days, label):
    labels = ruler(ChartAxis(0, days, "plain"), 50, 10, start_date=dt.date(2025, 9, 1)).labels
    assert label in labels.values()
    assert len(set(np.diff(list(labels)))) == 1

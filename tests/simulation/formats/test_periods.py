"""A count covers the days since the report before it, unless reports are missing."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from simulation.formats.observed.reports import read_reports
from simulation.formats.writing import write_table
from simulation.inference.observations import read_observations
from tests.support import INPUTS, refusal

TABLES = INPUTS / "tables"
DAYS = np.arange(141)
TOTAL = np.cumsum(2000 * (0.05 + np.exp(-(((DAYS - 70) / 30) ** 2))))
SCHEDULES = {
    "daily": DAYS,
    "weekly": DAYS[::7],
    "fortnightly": DAYS[::14],
    "twice a week": DAYS[np.isin(DAYS % 7, (0, 3))],
    "three times a week": DAYS[np.isin(DAYS % 7, (0, 2, 4))],
    "no weekends": DAYS[DAYS % 7 < 5],
    "daily, then weekly": DAYS[(DAYS < 70) | (DAYS % 7 == 0)],
    "weekly, then daily": DAYS[(DAYS > 70) | (DAYS % 7 == 0)],
    "holidays": np.setdiff1d(DAYS, (30, 31, 32, 100)),
}


def periods(**columns):
    write_table(Path("o.csv"), columns)
    return read_reports(Path("o.csv"), None, None, None).periods["new_cases"].tolist()


@pytest.mark.parametrize("days", SCHEDULES.values(), ids=SCHEDULES)
def test_any_schedule_is_read_and_survives_an_import(days):
    true = np.diff(days).tolist()
    assert periods(day=days[1:], new_cases=np.diff(TOTAL[days]).round()) == true
    simulation.import_table("observations", "o.csv", "clean.csv")
    assert read_reports(Path("clean.csv"), None, None, None).periods["new_cases"].tolist() == true


@given(st.sampled_from(["daily", "weekly", "no weekends"]), st.sets(st.integers(2, 16), max_size=3))
def test_a_missing_report_lengthens_no_other(schedule, missing):
    days = SCHEDULES[schedule]
    lost = [3 * row for row in missing] if schedule == "daily" else sorted(missing)[:1]
    counts, true = (np.delete(np.diff(each), lost) for each in (TOTAL[days].round(), days))
    found = periods(day=np.delete(days[1:], lost), new_cases=counts)
    # A Monday after a missing Friday is read as four days, which is near its three.
    assert np.abs(np.log(found / true)).max() < (0.3 if schedule == "no weekends" else 1e-9)


def test_blank_weekends_are_told_from_a_monday_that_holds_them():
    daily = np.diff(TOTAL, prepend=0).round()[1:]
    weekend = DAYS[1:] % 7 > 4
    assert set(periods(day=DAYS[1:], new_cases=np.where(weekend, np.nan, daily))) == {1}
    piled = np.full(len(daily), np.nan)
    piled[~weekend] = np.diff(TOTAL[SCHEDULES["no weekends"]]).round()
    assert periods(day=DAYS[1:], new_cases=piled)[6:8] == [3, 1]


def test_where_the_counts_do_not_tell_the_user_is_asked():
    days = SCHEDULES["no weekends"]
    halfway = np.where(days % 7 == 0, 173, 100)
    assert "--gaps covered" in refusal(periods, day=days, new_cases=halfway)
    for gaps, monday in (("covered", 3), ("missing", 1)):
        simulation.import_table("observations", "o.csv", "clean.csv", gaps=gaps)
        assert read_reports(Path("clean.csv"), None, None, None).periods["new_cases"][5] == monday
    assert "covered" in refusal(simulation.import_table, "observations", "o.csv", gaps="cover")


def test_each_series_has_its_own_periods():
    weekly = np.where(DAYS[1:29] % 7, np.nan, 70)
    write_table(Path("o.csv"), {"day": DAYS[1:29], "new_cases": [10] * 28, "admissions": weekly})
    simulation.import_table("observations", "o.csv", "clean.csv")
    for file in ("o.csv", "clean.csv"):
        found = read_reports(Path(file), None, None, None).periods
        assert (set(found["new_cases"]), set(found["admissions"][6::7])) == ({1}, {7})


def test_a_table_may_state_its_periods():
    assert periods(day=[3, 10], period_days=[3, 5], new_cases=[4, 5]) == [3, 5]
    assert periods(day=[1, 4], end=[3, 10], new_cases=[4, 5]) == [3, 7]
    assert periods(day=[1, 4], end=[4, 11], new_cases=[4, 5]) == [3, 7]
    assert "periods overlap" in refusal(periods, day=[1, 2], end=[5, 6], new_cases=[4, 5])


@pytest.mark.parametrize(
    ("file", "reporting"),
    [("weekly-one-date-late", 0.1), ("daily-then-weekly", 0.1), ("weekend-on-monday", 1)],
)
def test_uneven_counts_are_held_against_the_days_that_they_cover(island, file, reporting):
    """The files are the island's own new cases. A fit finds the ratio that is checked here."""
    counts = read_observations(TABLES / f"{file}.csv", island).series["new_cases"]
    run = simulation.simulate(island.with_values(days=160, enabled=False)).run
    total = np.cumsum(run.series["new_cases"])
    ratios = counts.values / (total[counts.days] - total[counts.since])
    assert np.median(ratios) == pytest.approx(reporting, rel=0.02)
    assert ratios[counts.values > 100] == pytest.approx(reporting, rel=0.25)


def test_last_days_that_look_incomplete_are_named_with_the_flag_that_leaves_them_out(island):
    file = TABLES / "last-days-incomplete.csv"
    (warning,) = read_observations(file, island).warnings
    assert (warning.kind, warning.endswith("--until 2025-03-07.")) == ("incomplete", True)
    assert not read_observations(file, island, until="2025-03-07").warnings


@pytest.mark.parametrize("step", [1, 7])
def test_a_wave_that_turns_is_not_taken_for_late_reports(island, step):
    for last in range(84, 141, 7):
        days = DAYS[: last + 1 : step]
        write_table(Path("o.csv"), {"day": days[1:], "new_cases": np.diff(TOTAL[days]).round()})
        assert not read_observations(Path("o.csv"), island).warnings

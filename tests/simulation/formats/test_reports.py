import datetime as dt
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.formats.netcdf import write_netcdf
from simulation.formats.observed.reports import read_reports
from simulation.formats.writing import write_table
from simulation.inference.observations import read_observations
from tests.support import refusal

WAVE = np.round(1000 * np.exp(-(((np.arange(40) - 20) / 8) ** 2))).astype(int) + 1
NOISY_RISE = [3, 5, 4, 8, 7, 12, 11, 18, 25, 22, 35, 41]


def write(title, values):
    Path("o.csv").write_text(f"day,{title}\n" + "".join(f"{n},{x}\n" for n, x in enumerate(values)))
    return Path("o.csv")


def read(text, first=None):
    Path("o.csv").write_text(text)
    return read_reports(Path("o.csv"), dt.date(2021, 1, 1), first, None)


@pytest.mark.parametrize(
    ("title", "values", "words"),
    [
        ("cases (per 100k)", WAVE, "unit 'per 100k'"),
        ("cases", WAVE.cumsum(), "like a running total"),
        ("deaths", NOISY_RISE, "look daily"),
    ],
)
def test_a_series_is_never_fitted_as_something_else(island, title, values, words):
    assert words in refusal(simulation.calibrate, island, write(title, values))


@pytest.mark.parametrize(
    ("title", "values", "name"),
    [
        ("cases (new per day)", WAVE, "new_cases"),
        ("Deaths [daily]", WAVE, "new_deaths"),
        ("cases (cumulative)", WAVE.cumsum(), "total_cases"),
        ("admissions", WAVE, "admissions"),
    ],
)
def test_a_heading_says_that_a_series_is_a_count(island, title, values, name):
    counts = read_observations(write(title, values), island).series[name]
    assert counts.is_count
    assert counts.values[-20:].tolist() == WAVE[-20:].tolist()


def test_a_name_that_is_not_bare_is_believed(island):
    found = read_observations(write("active_cases", WAVE.cumsum()), island, None, None)
    assert list(found.series) == ["cases"]
    assert read_observations(write("deaths", NOISY_RISE), island, None, "deaths").series
    rising = read_observations(write("cases", 2 ** np.arange(12)), island, None, None)
    assert [warning.kind for warning in rising.warnings] == ["only_rises"]
    rising = read_observations(write("deaths", 2 ** np.arange(12)), island, None, None)
    assert "total_deaths or new_deaths" in rising.warnings[0]
    assert not read_observations(write("deaths", WAVE.cumsum()), island, None, None).warnings


def test_what_a_fit_leaves_out_is_named(island):
    rows = [f"{cases},7,{cases % 5}" for cases in WAVE]
    found = read_observations(write("cases,icu_patients,admissions", rows), island, None, None)
    assert "icu_patients" in found.notes[0]
    assert list(found.series) == ["cases", "admissions"]


def test_a_negative_value_matters_only_within_the_run(island):
    path = write("cases", [*WAVE, -3])
    assert read_observations(path, island.with_values(days=39), None, None).series
    assert "-3 is negative" in refusal(read_observations, path, island, None, None)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("week,icu\n2020-W53,5\n2021-W01,6\n", [2, 9]),
        ("year_week,icu\n202053,5\n202101,6\n", [2, 9]),
        ("year,week,icu\n2020,53,5\n2021,1,6\n", [2, 9]),
        ("epiweek,icu\n202053,5\n202101,6\n", [1, 8]),
        ("week,icu\n2020-12-28,5\n2021-01-04,6\n", [2, 9]),
        ("week_start,icu\n2020-12-27,5\n2021-01-03,6\n", [1, 8]),
        ("date,admissions\n2021-01-16,7\n2021-01-02,5\n2021-01-09,6\n", [1, 8, 15]),
    ],
)
def test_weeks_are_periods(text, days):
    found = read(text)
    assert (found.days.tolist(), found.period) == (days, 7)


def test_weeks_that_are_unclear():
    assert read("week,icu\n4,5\n5,6\n7,6\n", first=3).days.tolist() == [3, 10, 24]
    assert "first day or its last" in refusal(read, "week,icu\n2021-01-03,5\n")
    assert "no year" in refusal(read, "week,icu\n52,5\n1,6\n", 0)
    assert "by month" in refusal(read, "year,month,icu\n2021,1,5\n", 0)


@pytest.mark.parametrize(
    "text",
    [
        "dateRep,day,month,year,icu\n13/02/2021,13,2,2021,5\n",
        "reported,day,icu\n2021-02-13,13,5\n",
        "day,month,year,icu\n13,2,2021,5\n",
        "day,reported,icu\nSaturday,2021-02-13,5\n",
    ],
)
def test_the_day_of_the_month_is_not_the_day_of_the_run(text):
    assert read(text).days.tolist() == [43]


@pytest.mark.parametrize("from_state", [False, True])
def test_no_offset_in_total_deaths_matters(island, from_state):
    island = island.with_values(days=110, enabled=False)
    deaths = simulation.simulate(island).run.series["deaths"]
    prior = {"parameter": "icu_death_probability.elder", "mean": 0.5, "sd": 1, "high": 1}
    days = np.arange(5, 110)
    if from_state:
        write_netcdf([Path("state.nc")], simulation.simulate(island.with_values(days=90)).model)
        island = island.with_values(file="state.nc")
        deaths = deaths[90:]
        days = np.arange(20)
    write_table(Path("o.csv"), {"day": days, "deaths": deaths[days] + 500})
    fit = simulation.calibrate(island.with_values(priors=[prior]), "o.csv", quick=True)
    assert next(iter(fit.parameters.values())).mode == pytest.approx(0.3, abs=0.005)

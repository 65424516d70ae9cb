"""Rows are added only across a column that splits a whole into parts."""

import datetime as dt
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_setup
from simulation.formats.observed.reports import read_reports
from tests.support import INPUTS, ISLAND, refusal

TABLES = INPUTS / "tables"
DATES = [str(dt.date(2025, 1, 4) + dt.timedelta(weeks=n)) for n in range(30)]


def imported(kind, source, **named):
    if "\n" not in source:
        return simulation.import_table(kind, TABLES / source, **named)
    Path("in.csv").write_text(source)
    return simulation.import_table(kind, "in.csv", **named)


def total(kind, source, **named):
    return list(imported(kind, source, **named).totals.values())[-1]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def after_hints(kind, source, choice=0, **named):
    """The total that a user reaches by pasting the --where flags of each refusal."""
    where = []
    for _ in range(5):
        try:
            return total(kind, source, where=where, **named)
        except simulation.InputError as error:
            offers = re.findall(r"(?:--where '(?:[^']|'\"'\"')*' ?)+", str(error))
            assert offers, error
            where += shlex.split(offers[min(choice, len(offers) - 1)])[1::2]
    raise AssertionError(f"the hints lead nowhere: {where}")


@pytest.mark.parametrize(
    ("kind", "file", "named", "right", "note"),
    [
        ("observations", "revisions.csv", {}, 200, "latest_release"),
        ("patches", "people-by-year.csv", {"where": "year=2020"}, 1054, "summed"),
        ("patches", "patches-nuts.csv", {}, 1000, "subtotals"),
        ("observations", "nested-ages.csv", {}, 1200, "whole_rows"),
        (
            "observations",
            "rates-by-age.csv",
            {"columns": "new_cases=incidence_per_100k"},
            400,
            "rates",
        ),
        ("doses", "totals-by-product.csv", {"cumulative": True}, 14_403, "filled_totals"),
    ],
)
def test_what_is_certain_is_done_and_said(kind, file, named, right, note):
    done = imported(kind, file, **named)
    assert list(done.totals.values())[-1] == pytest.approx(right)
    assert note in [said.kind for said in done.notes]


def test_a_year_must_be_chosen():
    assert "--where 'year=2020'" in refusal(total, "patches", "people-by-year.csv")
    assert total("patches", "people-by-year.csv", sum_over="year") == 1959


def test_each_running_total_is_filled_before_they_are_added():
    done = imported("doses", "totals-by-product.csv", cumulative=True)
    assert sum(sum(done.columns[age][:5]) for age in "YMO") == pytest.approx(2502 + 1 / 3, abs=1e-3)
    # The remark changes on day 2, and b gives a zero for no report.
    rows = ["0,a,x,10", "0,b,x,2", "1,a,x,20", "1,b,y,0", "2,a,y,30", "2,b,x,6", "3,a,y,40"]
    text = "\n".join(["day,place,remark,total_cases", *rows])
    assert imported("observations", text).columns["total_cases"] == [12, 24, 36, 46]


def hub():
    """A forecast hub's time series: releases, two targets, and a nation among its states."""
    sizes = {"01": 13, "02": 29, "04": 71, "US": 113}
    rows = [
        (release, target, date, place, f"Name {place}", size * (week + 1) * scale + late, 0.5)
        for at, release in enumerate(DATES[1:7])
        for week, date in enumerate(DATES[: at + 1])
        for target, scale in (("wk inc flu prop ed visits", 0.001), ("wk inc flu hosp", 1))
        for place, size in sizes.items()
        for late in [0 if at == 5 else -size * scale / 2]
    ]
    return table(
        "as_of,target,target_end_date,location,location_name,observation,weekly_rate", rows
    )


@pytest.mark.parametrize("choice", [0, 1])
def test_the_hints_on_a_hubs_time_series_lead_to_the_truth(choice):
    assert after_hints("observations", hub(), choice, columns="admissions=observation") == 113 * 21


def test_a_remark_keeps_no_release_and_a_release_drops_no_product():
    rows = ["1,v1,a,,3", "1,v1,b,late,1", "1,v2,a,corrected,5", "1,v2,b,,2"]
    assert total("doses", table("day,version,site,remark,doses", zip(rows))) == pytest.approx(7)
    rows = ["1,2025-01-09,alpha,3", "1,2025-01-10,beta,4"]
    assert total("doses", table("day,published,product,doses", zip(rows))) == pytest.approx(7)


def test_a_fit_reads_the_latest_release_too():
    reports = read_reports(TABLES / "revisions.csv", dt.date(2025, 1, 1), None, None)
    assert reports.series["new_cases"].sum() == 200


def by_date(title, values):
    rows = [
        (date, label, n * size)
        for n, date in enumerate(DATES[:4], 1)
        for label, size in values.items()
    ]
    return table(f"date,{title},admissions", rows)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("issue", {202502: 3, 202503: 7}),
        ("version", {"v10": 7, "v9": 3}),
        ("ReleaseDate", {"13/03/2025": 7, "28/02/2025": 3}),
        ("indicator", {"a": 7, "b": 3}),
        ("what", {"Daily hospital admissions": 7, "Daily ICU occupancy": 3}),
        ("kind", {"number": 7, "per 100k": 3}),
        ("stage", {"provisional": 3, "final": 7}),
        ("reported", {"2025-03-01": 3, "2025-03-08": 7}),
        ("area_type", {"nation": 7, "region": 7}),
        ("sex", {"F": 3, "M": 4, "T": 7}),
        ("sex", {"Both sexes": 7, "Women": 3}),
        ("age", {"0-64": 3, "65+": 4, "65-79": 1, "80+": 3}),
        ("place", {"a": 1, "b": 2, "North total": 3, "c": 4}),
        ("code", {"X": 7, "X1": 3, "X11": 1, "X12": 2, "X2": 4, "X21": 4}),
        ("fornitore", {"uno": 2, "due": 5}),
        ("vaccination_status", {"fully vaccinated": 2, "partially vaccinated": 5}),
        ("sex", {1: 3, 2: 4}),
        ("census_tract", {"x": 3, "y": 4}),
        ("year_of_birth", {1950: 3, 1951: 4}),
        ("cut", {"v1": 3, "v2": 7}),
        ("postcode", {2010: 3, 2020: 4}),
    ],
)
def test_any_column_gives_the_clean_total_at_once_or_by_its_hint(title, values):
    assert after_hints("observations", by_date(title, values)) == 70


def test_a_second_date_that_fits_no_filter_is_asked_about():
    text = "day,onset,new_cases\n40,2025-01-01,2\n40,2025-01-02,3\n41,2025-01-03,4\n"
    message = refusal(total, "observations", text)
    assert ("--where" in message, "--column release=onset" in message) == (False, True)
    assert total("observations", text, columns="release=onset") == 7
    assert total("observations", text, sum_over="onset") == 9


def test_a_column_that_only_describes_a_place_is_no_obstacle():
    text = "date,state,updated,source,doses\n1,a,2025-01-02,x,3\n1,b,2025-01-05,y,4\n"
    assert total("doses", text) == pytest.approx(7)


def test_a_blank_region_that_stands_for_its_country():
    sizes = {"A,": 3, "A,a1": 1, "A,a2": 2, "B,": 9, "B,b1": 4, "B,b2": 5}
    text = by_date("country,region", sizes)
    assert after_hints("observations", text) == after_hints("observations", text, 1) == 120
    mainland = by_date("country,region", {"A,": 30, "A,a1": 1, "A,a2": 2, "B,": 9})
    assert total("observations", mainland) == 420


def test_rates_are_never_summed():
    rates = by_date("place", {"a": 3, "b": 4})
    for text in (
        rates.replace("admissions", "admissions_rate"),
        rates.replace("\n", ",per 100k\n"),
    ):
        text = text.replace("admissions,per 100k", "admissions,unit")
        assert "rates cannot be summed" in refusal(
            total, "observations", text, columns="admissions=3"
        )
    coverage = "day,region,coverage (%)\n1,a,30\n1,b,40\n"
    assert "coverage cannot be summed" in refusal(total, "doses", coverage)
    assert "rates or shares" in refusal(
        total, "patches", "id,share\na,0.3\n", columns="people=share"
    )


def test_contacts_add_up_over_settings_and_not_over_countries():
    def matrix(title, labels):
        rows = [(a, b, label, 1) for a in "YMO" for b in "YMO" for label in labels]
        Path("people.csv").write_text("1\n1\n1\n")
        text = table(f"age,contact_age,{title},contacts", rows)
        return total("contacts", text, people="people.csv")

    assert matrix("location", ["home", "work", "other"]) == 9
    assert "'country=Peru'" in refusal(matrix, "country", ["Peru", "Chile"])


def test_rows_that_nothing_tells_apart():
    twice = "day,admissions\n1,5\n2,7\n2,9\n"
    assert "line 4: has the same date as line 3" in refusal(total, "observations", twice)
    assert total("observations", twice, sum_over="day") == 21
    doses = "1,5\n2,3\n3,4\n"
    assert total("doses", f"day,doses\n{doses}3,1\n") == pytest.approx(13)
    assert "keep one" in refusal(total, "doses", f"day,doses\n{doses}{doses}")


def test_trips_follow_the_same_rule(island):
    trips = "origin,destination,trips\nA1,A2,5\nA2,A1,7\nA1,Total,5\nTotal,Total,12\nA2,A2,1\n"
    assert imported("trips", trips).totals == {"trips": 13, "patches": 2}
    header, *rows = (ISLAND / "R_mobility_matrix.csv").read_text().splitlines()
    years = table(f"year,{header}", [(year, row) for year in (2019, 2021) for row in rows])
    Path("t.csv").write_text(years)
    assert "--where 'year=2021'" in refusal(load_setup, island.with_values(trips="t.csv"))


def test_shares_of_trips_add_up_only_within_one_whole():
    text = "origin,destination,kind,share\na,a,x,{}\na,a,y,0.3\na,b,x,0.2\na,b,y,{}\n"
    assert imported("trips", text.format(0.4, 0.1)).columns["share"] == [0.7, 0.3]
    assert "shares cannot be summed" in refusal(imported, "trips", text.format(0.8, 0.7))


def test_a_scenario_refuses_nested_patches(island):
    Path("p.csv").write_text((TABLES / "patches-nuts.csv").read_text())
    nested = island.with_values(patches="p.csv", age_mix="1,1,1")
    assert "'ES' is the sum of ES1, ES2" in refusal(load_setup, nested)


@pytest.mark.parametrize(
    "text",
    [
        "id,parent,people\nx,n,100\ny,s,300\nn,,300\nz,n,200\ns,,700\nw,s,400\n",
        "id,level,people\nx,county,100\nn,state,300\ny,county,300\nz,county,600\ns,state,700\n",
        "name,people\nNorth,600\nGalicia,400\nAsturias,200\nSouth,400\nSevilla,250\nCadiz,150\n",
        "name,people\nGalicia,400\nAsturias,200\nSubtotal,600\nSevilla,400\nSubtotal,400\n",
    ],
)
def test_subtotals_by_their_parent_level_order_or_name(text):
    assert after_hints("patches", text) == 1000


@st.composite
def regions(draw):
    """Counts as (region, place, date, age), with no pattern in them."""
    shape = [draw(st.integers(*ends)) for ends in ((2, 6), (2, 4), (3, 30), (2, 2))]
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    return rng.integers(20, 5000, shape), rng


ADDITIONS = ["revisions", "subtotals", "nation", "all ages", "another year"]


def spoilt(counts, additions, key):
    """Rows of date, place, age, and perhaps release and year, that hold more than `counts`."""
    places = {}
    for region, own in enumerate(counts):
        places |= {f"Town {region}{chr(97 + n)}": each for n, each in enumerate(own)}
        if "subtotals" in additions:
            places[f"Shire {region}"] = own.sum(axis=0)
    if "nation" in additions:
        places["Ruritania"] = counts.sum(axis=(0, 1))
    rows = []
    for place, own in places.items():
        for date, ages in zip(DATES, own, strict=False):
            bands = dict(zip(("0-64", "65+"), ages, strict=True))
            if "all ages" in additions:
                bands["0+"] = ages.sum()
            rows += [(date, place, band, 2020, "2026-02-01", n) for band, n in bands.items()]
    if "revisions" in additions:
        rows += [(*row[:4], "2026-01-01", row[5] // 2) for row in rows]
    if "another year" in additions:
        rows += [(*row[:3], 2010, row[4], row[5] + 7) for row in rows]
    return table(f"date,{key},age,census,as_of,n", rows)


@given(regions(), st.sets(st.sampled_from(ADDITIONS)), st.booleans())
@pytest.mark.parametrize("kind", ["observations", "doses"])
def test_a_series_with_rows_added_gives_its_clean_total(kind, region, additions, shuffled):
    counts, rng = region
    header, *rows = spoilt(counts, additions, "place").splitlines()
    if shuffled and counts[..., 0, 0].size * 2 < counts.shape[2]:  # enough dates to tell by
        rng.shuffle(rows)
    columns = "admissions=n" if kind == "observations" else "doses=n"
    found = after_hints(kind, table(header, zip(rows)), columns=columns, cumulative=False)
    assert found == pytest.approx(counts.sum())


@given(regions(), st.sets(st.sampled_from(ADDITIONS)))
def test_patches_with_rows_added_give_their_clean_total(region, additions):
    counts, _ = region
    text = spoilt(counts[:, :, :1], additions, "name")
    assert after_hints("patches", text, columns="people=n") == pytest.approx(counts[:, :, 0].sum())


def test_a_running_total_under_two_names_is_not_counted_twice():
    rows = ["0,a,10", "0,b,2", "1,{},20", "1,b,3", "2,{},30", "2,b,4", "3,{},40", "3,b,5"]
    text = "\n".join(["day,place,total_cases", *rows])
    assert total("observations", text.format("A.", "a", "a")) == 45
    for names in ("ccc", "caa"):
        assert "renamed" in refusal(total, "observations", text.format(*names))

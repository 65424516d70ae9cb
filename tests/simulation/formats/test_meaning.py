"""Columns and cells that change what a table means, and the shapes that publishers use."""

import datetime as dt
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import simulation
from simulation.formats.loading import load_region, load_setup
from simulation.formats.step_tables import read_contact_changes
from simulation.formats.tables import workbooks
from tests.support import INPUTS, refusal

TABLES = INPUTS / "tables"


def imported(kind, source, **named):
    if "\n" in source:
        Path("in.csv").write_text(source)
        source = "in.csv"
    return simulation.import_table(
        kind, source if Path(source).exists() else TABLES / source, **named
    )


def said(done):
    return " ".join(done.notes)


@pytest.mark.parametrize(
    ("kind", "file", "named", "right"),
    [
        ("doses", "merged.xlsx", {"where": "region=North"}, 400),
        ("doses", "hidden.xlsx", {}, 1000),
        ("doses", "hidden.xlsx", {"sheet": "old"}, 10),
        ("doses", "doses-thousands-points.xlsx", {}, 20_520),
        ("doses", "band-and-dose-columns.csv", {"cumulative": True}, 400),
        ("doses", "band-and-dose-columns.csv", {"columns": "doses=jabs.*.second"}, 100),
        ("doses", "dates-across.csv", {"cumulative": True, "where": "place=North"}, 15),
        ("observations", "dates-across.csv", {"columns": "total_cases=value"}, 22),
        ("patches", "flagged-numbers.csv", {}, 5160),
    ],
)
def test_totals(kind, file, named, right):
    assert list(imported(kind, file, **named).totals.values())[-1] == pytest.approx(right)


@pytest.mark.parametrize(
    ("kind", "source", "words"),
    [
        ("doses", "errors.xlsx", "line 4: doses: '#REF!' is not a number"),
        ("observations", "week-53.csv", "--column mmwr_week=week"),
        ("observations", "dates-across.csv", "--column new_cases=value"),
        ("contacts", "matrix-per-capita.csv", "per capita"),
        ("doses", "coverage-per-hundred.csv", "add --cumulative"),
        ("doses", "day,a_0_49,a_50+,b_0_49,b_50+\n1,1,2,3,4\n", "--column 'doses=a_*'"),
        ("patches", "id,people,unit\na,30,%\nb,70,%\n", "people is a rate"),
        ("observations", "day,icu,unit\n1,3,number\n2,5,per 100k\n", "--where 'unit=number'"),
        ("changes", "day,end,factor\n1,9,0.5\n5,12,0.2\n", "line 2: by its end, it still holds"),
    ],
)
def test_refusals(kind, source, words):
    assert words in refusal(imported, kind, source)


def test_coverage_is_multiplied_by_the_people_of_each_band():
    young, middle, old = load_region(simulation.load_scenario("spain")).residents.sum(axis=1)
    done = imported("doses", "coverage-per-hundred.csv", cumulative=True)
    assert [done.totals[age] for age in "YMO"] == pytest.approx(
        [young / 10, middle * 0.4, old * 0.8]
    )
    for text in (
        "day,Y,M,O\n1,0%,0%,20%\n",
        "day,age,coverage\n1,65+,20\n",
        "day,age,uptake\n1,65+,0.2\n",
        "day,age,doses_per_100k\n1,65+,20000\n",
        "day,age,value,unit\n1,65+,20,percent\n",
    ):
        assert imported("doses", text).totals["doses"] == pytest.approx(old / 5), text


def test_a_column_of_units():
    done = imported(
        "patches", "id,people,unit,area,area_unit\na,1.5,thousands,200,ha\nb,7,,3,km2\n"
    )
    assert (done.columns["population"], done.columns["area"]) == ([1500, 7], [2, 3])
    assert imported("patches", "id,people,UNIT_MULT\na,2,3\n").totals["population"] == 2000
    assert "the unit 'vials'" in said(imported("doses", "day,doses,unit\n1,5,vials\n"))


def test_men_and_women_in_columns_are_added_unless_their_total_is_there():
    head, row = "id,m_0_64,f_0_64,m_65plus,f_65plus", "a,1,2,10,20"
    assert imported("patches", f"{head}\n{row}\n").totals["O"] == 30
    assert imported("patches", f"{head},t_0_64,t_65plus\n{row},3,31\n").totals["O"] == 31


@pytest.mark.parametrize(
    ("dates", "span"),
    [
        ("1/12/25,1/13/25", ("2025-01-12", "2025-01-13")),
        ("X2025.01.12,X2025.01.13", ("2025-01-12", "2025-01-13")),
        ("2025-W01,2025-W02", ("2025-01-05", "2025-01-12")),
    ],
)
def test_a_column_for_each_date_under_a_title(dates, span):
    text = f"Admissions\nplace,lat,{dates}\na,40.1,1,2\nb,41.3,30,40\n"
    done = imported("observations", text, columns="admissions=value")
    assert (done.span, done.columns["admissions"]) == (span, [31, 42])


def test_a_published_index_with_a_column_for_each_date(data):
    file = data / "published" / "stringency.csv"
    done = simulation.import_table(
        "changes", file, columns="reduction=value", where="CountryCode=ESP"
    )
    row = next(line for line in file.read_text().splitlines() if line.startswith("ESP,"))
    assert done.columns["date"][100] == "2020-04-10"
    assert done.columns["factor"][100] == pytest.approx(1 - float(row.split(",")[107]) / 100)


def test_numbered_rows_of_a_matrix():
    named = (TABLES / "matrix-numbered-rows.csv").read_text()
    for number, band in enumerate(("[0,25)", "[25,65)", "65+"), 1):
        named = named.replace(f'"{number}"', f'"{band}"')
    assert (
        imported("contacts", "matrix-numbered-rows.csv").columns
        == imported("contacts", named).columns
    )


def test_weeks_take_their_kind_from_the_year_and_come_before_a_running_number():
    assert imported("observations", "mmwr-year.csv").span[0] == "2026-01-10"
    running = "year,week,time,new_cases\n2024,52,1,5\n2025,1,2,6\n"
    assert imported("observations", running).span == ("2024-12-29", "2025-01-05")
    daily = "year,week,time,new_cases\n2025,1,1,5\n2025,1,2,6\n"
    assert imported("observations", daily).span == (1, 2)


def test_a_measure_ends_on_its_end_date(island):
    ending = load_setup(island.with_values({"confinement.table": TABLES / "measures-end-date.csv"}))
    assert {day: one.reduction for day, one in ending.measures.items()} == {40: 0.6, 90: 0}


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ((TABLES / "changes-until.csv").read_text(), {40: 0.3, 90: 1}),
        ("start_date,end_date,factor\n02/01/2025,13/01/2025,0.3\n", {1: 0.3, 12: 1}),
        ("day,last_day,factor\n3,5,0.3\n", {3: 0.3, 6: 1}),
        ("day,end,factor\n3,5,0.3\n6,9,0.5\n20,,0.8\n", {3: 0.3, 6: 0.5, 10: 1, 20: 0.8}),
        ("day,duration,factor\n3,5,0.3\n8,2,0.5\n", {3: 0.3, 8: 0.5, 10: 1}),
        ("day,end,factor\n-9,-2,0.3\n", {-2: 1}),
    ],
)
def test_a_change_ends_in_a_scenario_and_in_an_import(island, text, factors):
    Path("c.csv").write_text(text)
    simulation.import_table("changes", "c.csv", "clean.csv")
    for file in ("c.csv", "clean.csv"):
        found, _ = read_contact_changes(Path(file), island)
        assert {day: by_age[0] for day, by_age in found.items()} == factors


def test_dates_that_are_not_read_are_named():
    text = "date,fin,factor\n2025-02-10,2025-04-01,0.3\n"
    assert "did not use the dates under fin" in said(imported("changes", text))
    assert imported("changes", text, columns="end=fin").columns["factor"] == [0.3, 1]


def test_a_weeks_change_begins_on_its_first_day():
    assert imported("changes", "week,factor\n2025-W02,0.5\n").columns["date"] == ["2025-01-06"]


def test_changes_with_a_column_for_each_age_are_put_in_order():
    done = imported("changes", "day,Y,M,O\n9,0.9,1,1\n2,0.2,1,1\n5,0.5,1,1\n")
    assert (done.columns["day"], done.columns["Y"]) == ([2, 5, 9], [0.2, 0.5, 0.9])


def test_doses_between_two_dates_are_spread_over_them():
    done = imported(
        "doses", "from,to,O,M,Y\n2025-01-01,2025-01-03,30,0,0\n2025-01-04,2025-01-04,7,0,0\n"
    )
    assert (done.span, done.columns["O"]) == (("2025-01-01", "2025-01-04"), [10, 10, 10, 7])


@pytest.mark.parametrize("heads", ["dest_code,orig_code", "workplace,residence", "toZone,fromZone"])
def test_a_destination_that_comes_first(island, heads):
    text = (TABLES / "trips-dest-first.csv").read_text()
    Path("t.csv").write_text(text.replace("dest_code,orig_code", heads))
    found = load_region(island.with_values(trips="t.csv"))
    np.testing.assert_allclose(found.trips, load_region(island).trips)


def workbook(rows, change):
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(sheet)
    return "b.xlsx"


DOSES = [["day", "doses"], [1, 100], [2, 30], [3, 50]]


def test_a_merged_count_is_neither_copied_nor_lost():
    merged = workbook(DOSES, lambda sheet: sheet.merge_range("B2:B3", 100))
    assert "line 3: doses: is part of a merged cell" in refusal(imported, "doses", merged)


def test_a_merged_title_and_a_header_of_two_rows():
    def merge(sheet):
        for cells, text in {
            "A1:E1": "Doses",
            "A2:A3": "day",
            "B2:C2": "0-64",
            "D2:E2": "65+",
        }.items():
            sheet.merge_range(cells, text)

    rows = [[], [], ["", *["first", "second"] * 2], [1, 10, 1, 20, 2]]
    assert imported("doses", workbook(rows, merge)).totals["doses"] == pytest.approx(30)


def test_hidden_rows_are_read_with_a_note():
    done = imported("doses", workbook(DOSES, lambda sheet: sheet.set_row(2, options={"hidden": 1})))
    assert (done.totals["doses"], "hidden rows (1)" in said(done)) == (pytest.approx(180), True)


def test_a_formula_that_was_never_worked_out():
    unsaved = workbook(DOSES, lambda sheet: sheet.write_formula("B3", "=B2*2", None, ""))
    assert "no saved result" in refusal(imported, "doses", unsaved)


@pytest.mark.parametrize("cell", ["XFD1048576", "Z900"])
def test_a_stray_cell_far_from_the_table(cell, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_CELLS", 10_000)
    stray = workbook(DOSES, lambda sheet: sheet.write(cell, 1))
    assert "delete that cell" in refusal(imported, "doses", stray)


def test_merged_and_broken_cells_of_an_open_document():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(text, more=""):
        kind = 'office:value-type="string"'
        return f"<table:table-cell {kind} {more}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        row(*map(cell, ("region", "date", "doses"))),
        row(cell("N", 'table:number-rows-spanned="2"'), cell(dt.date(2025, 1, 1)), cell(5)),
        row("<table:covered-table-cell/>", cell(dt.date(2025, 1, 2)), cell(7)),
        row(
            cell("S"),
            cell(dt.date(2025, 1, 1)),
            cell("#REF!", 'office:string-value="" x:value-type="error"'),
        ),
    ]
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "x"))
    with zipfile.ZipFile("b.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="One">{"".join(rows)}</table:table>'
        book.writestr(
            "content.xml", f"<office:document-content {spaces}>{table}</office:document-content>"
        )
    assert imported("doses", "b.ods", where="region=N").totals["doses"] == pytest.approx(12)
    assert "'#REF!' is not a number" in refusal(imported, "doses", "b.ods")


def test_a_first_row_without_its_number_does_not_hide_the_header():
    text = "dest_code,orig_code,flow\na,b,\nb,a,3\n"
    assert "line 2: flow: is empty" in refusal(imported, "trips", text)


def test_blank_cells_under_a_label_draw_a_note():
    done = imported("doses", "region,day,doses\nN,1,5\n,2,5\nS,1,7\n", where="region=N")
    assert "blank region" in said(done)

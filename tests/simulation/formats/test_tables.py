import datetime as dt
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.formats import files, writing
from simulation.formats.loading import load_setup
from simulation.formats.observed.reports import read_reports
from simulation.formats.regions.region import read_region
from simulation.formats.tables.table import InputTable
from simulation.formats.writing import write_table
from simulation.scenario.geography import Geography
from tests.support import refusal

CLEAN = "id,name,area,a,b\n01,Ávila,10.5,1200,30000\n02,León,2000.25,0,1500000\n"
TRIPS = "source_idx,target_idx,ratio\n1,1,0.75\n1,2,0.25\n2,2,1\n"
EUROPEAN = "id;name;area;a;b\n01;Ávila;10,5;1.200;30.000\n02;León;2.000,25;0;1.500.000\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decimal commas": EUROPEAN,
    "stated separator": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "thousands": CLEAN.replace("30000", '"30,000"').replace("1500000", "1 500 000"),
    "headers": CLEAN.replace("id,name,area,a,b", " ID , Name,Area (km²),A,B "),
    "reordered and extra": (
        "b,x,a,area,name,id\n30000,?,1200,10.5,Ávila,01\n1500000,?,0,2000.25,León,02\n"
    ),
    "title": "Census, 2021\nby area\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "a total row": CLEAN + "Total,,2010.75,1200,1530000\n",
}


def region(patches=CLEAN, trips=TRIPS):
    Path("p.csv").write_bytes(patches if isinstance(patches, bytes) else patches.encode())
    if trips:
        Path("t.csv").write_text(trips)
    return read_region(Geography(patches="p.csv", trips=trips and "t.csv"), ("a", "b"))


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(saved):
    found = region(saved)
    assert (found.ids, found.names, found.area.tolist()) == (
        ("01", "02"),
        ("Ávila", "León"),
        [10.5, 2000.25],
    )
    assert found.residents.tolist() == [[1200, 0], [30000, 1500000]]


@pytest.mark.parametrize(
    "trips",
    [
        TRIPS,
        "from,to,count\n01,01,300\n01,02,100\n",
        "i,j,w\n1,1,3\n1,2,1\n",
        "1,1,3\n1,2,1\n",
        "trips;destination;origin\n1,5;01;01\n0,5;02;01\n",
    ],
)
def test_trips_as_counts_or_ratios_by_id_or_index(trips):
    assert region(trips=trips).trips.tolist() == [[0.75, 0.25], [0, 1]]


@pytest.mark.parametrize(
    ("patches", "trips", "words"),
    [
        (CLEAN.replace("1200", "-5"), TRIPS, "p.csv, line 2: a: -5 is negative"),
        (CLEAN.replace("1200", "inf"), TRIPS, "line 2: a: 'inf' is not finite"),
        (CLEAN.replace("1200", "many"), TRIPS, "line 2: a: 'many' is not a number"),
        (CLEAN.replace("10.5", "0"), TRIPS, "line 2: area is zero"),
        (CLEAN.replace("02", "01"), TRIPS, "line 3: duplicate id '01', as on line 2"),
        (CLEAN.replace("id", "key"), TRIPS, "line 1: has no column id"),
        (CLEAN.replace("10.5", "10,5"), TRIPS, "line 2: has 6 cells where 5"),
        (CLEAN[:-11], TRIPS, "line 3: stops short"),
        (CLEAN, TRIPS + "2,7,1\n", "t.csv, line 5: unknown region '7'"),
        (CLEAN, None, "no lat and lon"),
        ("id;area;a;b\n1;1.234;5;6\n2;7;8;9\n", TRIPS, "line 2: area: '1.234' is ambiguous"),
        ("id,area,a,b\n2,1,5,6\n1,7,8,9\n", "i,j,w\n1,2,1\n", "could be region ids or row numbers"),
        ("", TRIPS, "has no rows"),
        (b"PK\x03\x04abc", TRIPS, "is not text"),
    ],
)
def test_refusals_name_file_line_and_cause(patches, trips, words):
    assert words in refusal(region, patches, trips)


def test_limits_are_checked_before_the_work(monkeypatch):
    monkeypatch.setattr("simulation.formats.regions.region.MAX_PATCHES", 1)
    assert "the limit is 1" in refusal(region)
    with Path("huge.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    assert "the limit is 200 MB" in refusal(files.read_text, Path("huge.csv"))


def test_the_gravity_model():
    found = region("id,area,lat,lon,a,b\nx,1,0,0,1,0\ny,1,0,1,100,0\nz,1,0,2,200,0\n", None)
    np.testing.assert_allclose(found.trips[0], [0.95, 0.05 * 100 / 150, 0.05 * 50 / 150])
    assert "gravity" in found.notes[0]


def test_the_built_in_spain_has_the_presets_people():
    found = load_setup(simulation.load_scenario("spain")).region
    assert found.residents.sum(axis=1).tolist() == [12_009_992, 26_409_793, 8_906_906]
    assert (len(found.ids), found.ids[0]) == (52, "01")


def reports(text, first=None):
    Path("o.csv").write_text(text)
    found = read_reports(Path("o.csv"), dt.date(2021, 4, 1), first, None)
    return found.days.tolist(), found.series["cases"].tolist()


def test_one_date_decides_the_order_of_the_rest():
    assert reports("Date,Cases\n13/04/2021,7\n03/04/2021,5\n") == ([2, 12], [5, 7])
    assert "ambiguous" in refusal(reports, "date,cases\n03/04/2021,5\n04/04/2021,6\n")


def test_a_lone_column_is_never_split_at_its_commas():
    assert reports("56,422\n1,234,567\n900\n", 3) == ([3, 4, 5], [56422, 1234567, 900])
    assert "header" in refusal(reports, "0,56\n1,60\n2,70\n", 0)
    assert reports("56.420\n0\n61.304\n", 0)[1] == [56420, 0, 61304]


def test_where_rows_are_days_none_is_passed_over_in_silence():
    assert reports('NA\n5\n""\n7\n', 0)[0] == [0, 1, 2, 3]
    assert reports("about 4\n5\n6\n\n7\n", 0) == ([0, 1, 2], [5, 6, 7])
    said = " ".join(read_reports(Path("o.csv"), None, 0, None).warnings)
    assert all(words in said for words in ("as a heading", "line 5: blank", "active cases"))


def test_names_stay_text_in_a_spreadsheet_and_come_back_unchanged():
    names = ["=SUM(A1)", "+1", "-x", "@y", "007"]
    write_table(Path("t.csv"), {"name": names, "value": [-1.5, 0.1 + 0.2, 0, 1, 2]})
    assert Path("t.csv").read_text().splitlines()[1:3] == [
        "'=SUM(A1),-1.5",
        "'+1,0.30000000000000004",
    ]
    assert InputTable(Path("t.csv"), {"name": ("name",), "value": ("value",)}).texts(0) == names


def test_a_failed_write_leaves_the_old_file_alone():
    Path("kept.csv").write_text("old")
    with (
        pytest.raises(simulation.ReboundError, match="No space"),
        writing.atomic(Path("kept.csv")) as temporary,
    ):
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("kept.csv", "old")]

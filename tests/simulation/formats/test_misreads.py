"""Files that could be read wrongly without a word. Each is read rightly, or refused with a hint."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.formats.loading import load_setup
from simulation.formats.step_tables import read_contact_changes
from simulation.models.metapop.input_warnings import input_warnings
from tests.support import ISLAND, refusal

PATCHES = (ISLAND / "metapopulation_data.csv").read_text()
TRIPS = (ISLAND / "R_mobility_matrix.csv").read_text()
LINKS = [line.split(",") for line in TRIPS.splitlines()[1:]]
MATRIX = ["56000,900,4100,0", "2800,9000,0,0", "6000,0,16000,400", "0,0,900,3300"]
KEYS = {"patches": "region.patches", "trips": "region.trips", "measures": "confinement.table"}
KEYS |= {"doses": "rollout.table"}


@pytest.fixture
def read(island):
    """The island's setup, with some of its tables given as text."""

    def setup(values=(), **tables):
        values = dict(values)
        for name, text in tables.items():
            values[KEYS[name]] = path = Path(f"{name}-{len(list(Path().iterdir()))}.csv")
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_setup(island.with_values(values))

    return setup


def trips(header, row):
    return "\n".join([header, *(row.format(*link, *map(int, link[:2])) for link in LINKS)]) + "\n"


def said(setup):
    return " ".join(setup.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (trips("destination,origin,n", "{4},{3},{2}"), "took n as the trips"),
        (trips("year,origin,destination,count", "2021,{0},{1},{2}"), "numbers under year"),
        (trips("to,home,trips", "{1},{0},{2}"), "took home as the origin"),
        (trips("a,b,c", "{0},{1},{2}"), "a as the origin, b as the destination, c as the trips"),
        (",01,02,03,04\n" + "".join(f"0{n},{row}\n" for n, row in enumerate(MATRIX, 1)), "square"),
        ("from,1,2,3,4\n" + "".join(f"0{n},{row}\n" for n, row in enumerate(MATRIX, 1)), "square"),
        ("x,01,02,03,04\n" + "".join(f"0{n},{MATRIX[n - 1]}\n" for n in (3, 1, 4, 2)), "square"),
        ("01,02,03,04\n" + "\n".join(MATRIX), "square"),
        ("\n".join(MATRIX), "in the order of the table of regions"),
    ],
)
def test_trips_keep_what_is_found_by_name_and_say_what_is_assumed(read, text, words):
    setup = read(trips=text)
    np.testing.assert_allclose(setup.region.trips, read().region.trips)
    assert words in said(setup)


@pytest.mark.parametrize(
    "text",
    [
        trips("origin,destination,year,persons", "{0},{1},2021,{2}"),
        trips("origin,destination,year", "{0},{1},2021"),
    ],
)
def test_an_unclear_count_is_refused_with_the_columns_and_the_flag(read, text):
    message = refusal(read, trips=text)
    assert "it has origin, destination, year" in message
    assert "--column trips=HEADING" in message


def test_ids_that_lost_their_zeros_are_not_row_numbers(read):
    header, *rows = PATCHES.splitlines()
    patches = "\n".join([header, *reversed(rows)])
    setup = read(patches=patches, trips=trips("source_id,target_id,trips", "{3},{4},{2}"))
    np.testing.assert_allclose(setup.region.trips[::-1, ::-1], read().region.trips)
    assert "1 is 01" in said(setup)
    unheaded = trips("from,to,trips", "{3},{4},{2}")
    assert "ids or row numbers" in refusal(read, patches=patches, trips=unheaded)


def test_each_origin_without_a_home_row_is_judged(read):
    setup = read(trips="from,to,trips\n01,01,90\n01,02,10\n02,01,2300\n03,01,99000\n")
    np.testing.assert_allclose(setup.region.trips[:2, :2], [[0.9, 0.1], [0.1, 0.9]])
    assert "02 have no trips to themselves" in said(setup)
    assert "nobody stays in 03," in " ".join(input_warnings(setup))
    shares = read(trips="from,to,trips\n01,01,0.9\n01,02,0.1\n02,01,1\n")
    assert "nobody stays in 02," in " ".join(input_warnings(shares))


@pytest.mark.parametrize(
    ("title", "km2"), [("area (ha)", 0.4), ("Area_m2", 4e-5), ("area [sq mi]", 103.5995)]
)
def test_a_unit_of_area_is_honoured(read, title, km2):
    assert read(patches=PATCHES.replace("area", title)).region.area[0] == pytest.approx(km2)


def test_other_units_are_honoured_or_refused(read):
    thousands = read(patches=PATCHES.replace("child", "child (thousands)"))
    assert thousands.region.residents[0, 0] == 24_000_000
    assert "unit 'dunam'" in refusal(read, patches=PATCHES.replace("area", "area (dunam)"))
    assert "unit '%'" in refusal(read, patches=PATCHES.replace("child", "child (%)"))
    assert read(measures="day,reduction (%)\n9,35\n20,0\n").measures[9].reduction == 0.35
    assert read(measures="day,reduction (%)\n9,35%\n").measures[9].reduction == 0.35
    assert "no value is above 1" in refusal(read, measures="day,reduction (%)\n9,0.6\n")


def test_exact_headings_come_before_those_without_brackets(read):
    ages = ["age (0-19)", "age (20-64)", "age (65+)"]
    by_age = {"priority": 1, "icu_probability": 0, "icu_death_probability": 0, "per_day": 9}
    by_age |= {"at_home": 3, "at_work": 3, "travel_share": 1, "matrix": np.eye(3).tolist()}
    patches = PATCHES.replace("child,adult,elder", ",".join(ages))
    found = read({"ages": ages, **by_age}, patches=patches).region
    np.testing.assert_array_equal(found.residents, read().region.residents)


def test_a_row_that_is_the_sum_of_the_rest_is_not_a_patch(read):
    named = read(patches=PATCHES + "00,Total,1370,39800,99400,32800\n")
    assert named.people == 172_000
    assert "line 6, a row of totals" in said(named)
    whole = PATCHES + "00,Island,1370,39800,99400,32800\n"
    assert "'00' are the sum of all the other" in refusal(read, patches=whole)


def test_every_column_of_numbers_that_is_left_is_named(read):
    setup = read(
        measures="day,reduction,household_permeability,social_distancing,why\n9,0.6,0.2,0.2,flu\n",
        doses="day,child,adult,elder,unknown\n0,1,2,3,\n1,1,2,3,4\n",
    )
    unused = [note.fields["columns"] for note in setup.notes if note.kind == "unused_columns"]
    assert unused == [["unknown"], ["household_permeability", "social_distancing"]]


@pytest.mark.parametrize("mark", "-/.")
def test_a_year_of_two_digits_is_placed_only_where_the_dates_show_it(read, mark):
    def days(*dates):
        rows = "".join(f"{date.replace('-', mark)},0.5\n" for date in dates)
        return list(read(measures="date,reduction\n" + rows).measures)

    assert "write the year in full" in refusal(days, "25-02-10", "25-04-01")
    assert days("13-01-25", "20-02-25") == [12, 50]
    assert days(*(f"25-01-{day}" for day in range(11, 21))) == list(range(10, 20))


def test_a_table_wholly_outside_the_run_is_noted(read):
    assert "all lie outside the run" in said(read(measures="date,reduction\n2010-02-25,0.6\n"))
    assert "all lie outside the run" in said(read(doses="day,child,adult,elder\n900,1,1,1\n"))


def test_running_totals_of_doses_must_be_declared(read):
    text = "day,child,adult,elder\n" + "".join(f"{n},{n + 1}0,{n + 1}00,0\n" for n in range(9))
    assert "rollout.table_holds" in refusal(read, doses=text)
    totals = read({"table_holds": "totals"}, doses=text).dose_table
    assert [doses.tolist() for doses in totals.values()] == [[10, 100, 0]] * 9
    assert read({"table_holds": "new"}, doses=text).dose_table[8].tolist() == [90, 900, 0]
    assert "1% is a percentage" in refusal(read, doses="day,child,adult,elder\n0,1%,0,0\n")


def test_a_week_is_a_period(read):
    doses = read(doses="week,child,adult,elder\n2025-W02,70,0,0\n").dose_table
    assert {day: each[0] for day, each in doses.items()} == dict.fromkeys(range(5, 12), 10)
    assert list(read(measures="year,week,reduction\n2025,3,0.5\n").measures) == [12]
    assert "no year" in refusal(read, doses="week,child,adult,elder\n2,70,0,0\n")
    assert "no week 53" in refusal(read, measures="week,reduction\n2025-W53,0.5\n")


def test_a_bad_value_outside_the_run_is_no_reason_to_refuse(read):
    text = "day,child,adult,elder\n{},-5,0,0\n3,1,2,3\n"
    assert list(read(doses=text.format(-2)).dose_table) == [3]
    assert "-5 is negative" in refusal(read, doses=text.format(2))
    assert list(read(measures="day,reduction\n-9,-1\n-2,0.5\n700,-0.1\n").measures) == [-2]


def test_an_assumed_encoding_is_noted_and_can_be_named(read):
    russian = PATCHES.replace("Port", "Порт").encode("cp1251")
    assert "region.encoding" in said(read(patches=russian))
    named = read({"encoding": "cp1251"}, patches=russian)
    assert (named.region.names[0], named.notes) == ("Порт", ())
    assert "unknown" in refusal(read, {"encoding": "rot13"})


def test_one_stray_byte_does_not_garble_the_rest(read):
    setup = read(patches=PATCHES.replace("Port", "Ávila").encode().replace(b"Bay", b"B\xe1y"))
    assert setup.region.names[:3] == ("Ávila", "Hills", "B\ufffdy")
    assert "line 4" in said(setup)


def test_row_names_as_r_writes_them(read):
    header, *rows = (line.split(",") for line in PATCHES.splitlines())
    lines = [" ".join(f'"{cell}"' for cell in header)]
    lines += [" ".join([str(number), *row]) for number, row in enumerate(rows, 1)]
    found = read(patches="\n".join(lines)).region
    assert found.ids == ("01", "02", "03", "04")
    np.testing.assert_array_equal(found.residents, read().region.residents)


def test_a_quote_that_is_never_closed_does_not_swallow_rows(read):
    text = 'day,reduction,why\n1,0.5,"flu\n2,0.4,x\n3,0,y\n'
    assert "line 2: has a quote that is not closed" in refusal(read, measures=text)


def test_one_population_and_no_areas(read):
    patches = "id,population,lat,lon\n01,1000,40,3\n02,2000,41,3\n03,400,42,3\n04,50,43,3\n"
    setup = read({"age_mix": "1,2,1"}, patches=patches)
    assert setup.region.residents[:, 0].tolist() == [250, 500, 250]
    assert [note.kind for note in setup.notes] == ["no_areas", "age_mix"]
    assert setup.region.latitude.tolist() == [40, 41, 42, 43]
    assert read().region.latitude is None
    assert "region.age_mix" in refusal(read, patches=patches)
    spanish = read({"age_bounds": "0,25,65"}, patches=patches).region.residents[:, 0]
    np.testing.assert_allclose(spanish, [253.8, 558.0, 188.2], atol=0.1)


def test_no_areas_is_no_density_effect(island):
    Path("p.csv").write_text(PATCHES.replace("area", "other"))
    without = simulation.simulate(island.with_values(days=60, patches="p.csv"))
    flat = simulation.simulate(island.with_values(days=60, density_scale=0))
    np.testing.assert_allclose(without.run.series["cases"], flat.run.series["cases"])
    assert not [warning for warning in without.warnings if "km²" in warning]


def test_contact_changes_by_day_and_age(island):
    def changes(text):
        Path("c.csv").write_text(text)
        found, _ = read_contact_changes(Path("c.csv"), island)
        return {day: factors.tolist() for day, factors in found.items()}

    assert island.start_date == dt.date(2025, 1, 1)
    assert changes("date,factor\n2025-01-11,60%\n") == {10: [0.6] * 3}
    by_age = "day,elder,adult,child\n-9,1,1,0\n-2,1,1,0.2\n5,1,0.8,0.4\n"
    assert changes(by_age) == {-2: [0.2, 1, 1], 5: [0.4, 0.8, 1]}
    assert "60 is too high" in refusal(changes, "day,factor\n3,60\n")

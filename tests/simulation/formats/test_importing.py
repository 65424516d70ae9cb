from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_setup
from simulation.formats.observed.reports import read_reports
from simulation.formats.step_tables import read_contact_changes
from simulation.formats.tables import separators
from tests.support import refusal

SPAIN = simulation.load_scenario("spain")
STATES = "date,state,value\n" + "".join(
    f"2021-01-0{day},{state},{day * size}\n"
    for day in (1, 2, 3, 4)
    for state, size in {"A": 1, "B": 2, "C": 4, "Nation": 7}.items()
)


def clean(kind, text, **named):
    Path("in.csv").write_text(text)
    return simulation.import_table(kind, "in.csv", "out.csv", **named)


def kinds(done):
    return [note.kind for note in done.notes]


def differenced(*totals, days=None):
    rows = "".join(
        f"{day},{total}\n" for day, total in zip(days or range(999), totals, strict=False)
    )
    return clean("observations", "day,n\n" + rows, columns=["new_cases=n"], cumulative=True)


def test_rows_are_filtered_and_the_rest_summed():
    def admissions(*where):
        return clean("observations", STATES, columns={"admissions": "value"}, where=where)

    assert admissions("state=a", "state=C").columns["admissions"] == [5, 10, 15, 20]
    rest = admissions("state!=Nation")
    assert (rest.rows_read, rest.rows_kept, rest.totals) == (16, 12, {"admissions": 70})
    assert rest.span == ("2021-01-01", "2021-01-04")
    assert "across state" in rest.notes[0]
    assert "'Nation' are the total of the others" in refusal(admissions)


@pytest.mark.parametrize(
    ("named", "words"),
    [
        ({}, "it has date, state, value); rename the columns, or use --column new_cases=HEADING"),
        ({"columns": ["admision=value"]}, "did you mean admissions?"),
        ({"columns": ["icu=beds"]}, "has no column 'beds'; use one of date, state, value"),
        ({"columns": ["icu"]}, "write NAME=HEADING"),
        ({"where": ["state=Natoin"]}, "did you mean Nation?"),
        ({"where": ["value>=3"]}, "write HEADING=VALUE"),
        ({"where": ["state=A", "value=7"]}, "no row has state=A and value=7"),
        ({"people": "x.csv"}, "--people: is not for observations"),
        ({"scenario": simulation.load_scenario("sirs")}, "has no ages"),
    ],
)
def test_what_is_unclear_or_mistyped_is_refused(named, words):
    assert words in refusal(clean, "observations", STATES, **named)
    assert not Path("out.csv").exists()


def test_the_clean_table_never_replaces_its_source():
    Path("in.csv").write_text(STATES)
    assert "input" in refusal(simulation.import_table, "observations", "in.csv", "in.csv")


def test_downward_corrections_keep_the_total_and_leave_no_negative_count():
    assert differenced(1, 5, 4, 9).columns["new_cases"] == [1, 4, 0, 4]
    done = differenced(1, 5, 9, 6, 7, 12)
    assert done.columns["new_cases"] == [1, 4, 1, 0, 1, 5]
    assert kinds(done) == ["corrections"]
    assert differenced(2, 4, 0, 0, 10).columns["new_cases"] == [2, 2, 2, 2, 2]
    assert differenced(1, 2, 8, days=(0, 1, 4)).columns["new_cases"] == [1, 1, 2, 2, 2]
    assert "falls too often" in refusal(differenced, 5, 3, 8, 2, 9, 4, 9)
    late = differenced(9000, 9004, 9010)
    assert (late.totals, kinds(late)) == ({"new_cases": 10}, ["opening_total"])


@given(st.lists(st.integers(-5, 20), min_size=1, max_size=30))
def test_negative_counts_are_taken_from_their_neighbours(counts):
    rows = "".join(f"{day},{count}\n" for day, count in enumerate([200, *counts]))
    done = clean("observations", "day,new_cases\n" + rows)
    assert min(done.columns["new_cases"]) >= 0
    assert done.totals["new_cases"] == 200 + sum(counts)


@pytest.mark.parametrize("name", ["cases", "new_cases"])
def test_a_running_total_under_another_name_is_queried(name):
    totals = [1, 3, 9, 30, 80, 150, 190, 205, 210, 212, 213]
    text = "day,n\n" + "".join(f"{day},{total}\n" for day, total in enumerate(totals))
    picked = {"columns": {name: "n"}}
    assert "--no-cumulative" in refusal(clean, "observations", text, **picked)
    assert clean("observations", text, **picked, cumulative=True).totals == {"new_cases": 213}
    assert clean("observations", text, **picked, cumulative=False).columns[name] == totals


def test_a_place_that_fails_to_report_its_total_is_no_fall():
    text = "day,place,n\n0,a,1\n0,b,2\n1,a,3\n2,a,4\n2,b,5\n"
    done = clean("observations", text, columns=["new_deaths=n"], cumulative=True)
    assert done.columns["new_deaths"] == [3, 3.5, 2.5]


def test_weeks_stay_weeks_in_the_clean_table():
    done = clean("observations", "week,admissions\n2021-W02,9\n2020-W53,5\n")
    assert done.columns["date"] == ["2021-01-03", "2021-01-17"]
    again = read_reports(Path("out.csv"), np.datetime64("2021-01-01").item(), None, None)
    assert (again.days.tolist(), again.period, again.notes) == ([2, 16], 7, ())


def test_observations_with_no_dates():
    done = clean("observations", "5\nNA\n3\n", data_start="2021-03-01", columns=["icu=1"])
    assert Path("out.csv").read_text() == "date,icu\n2021-03-01,5\n2021-03-02,\n2021-03-03,3\n"
    assert done.highest == {"icu": 5}


@pytest.mark.parametrize(
    "text",
    [
        "day,group,doses\n3,0-19,5\n3,20-29,6\n3,20-29,4\n3,30-64,1\n3,65 and over,7\n3,All,23\n",
        "day,0-19,20-29,30-64,65+\n3,5,10,1,7\n",
        "day,O,M,Y\n3,7,6,10\n",
    ],
)
def test_doses_long_or_wide_are_regrouped(text):
    clean("doses", text)
    assert load_setup(SPAIN.with_values({"rollout.table": "out.csv"})).dose_table[3].tolist() == [
        10,
        6,
        7,
    ]


def test_doses_as_running_totals_or_with_no_ages():
    text = "day,doses\n" + "".join(f"{day},{100 * day + 100}\n" for day in range(6))
    assert "--cumulative" in refusal(clean, "doses", text)
    done = clean("doses", text, cumulative=True)
    assert done.totals["doses"] == pytest.approx(600)
    assert done.columns["O"] == pytest.approx([18.82] * 6, abs=0.01)
    assert "only_rises" in kinds(clean("doses", text, cumulative=False))


def test_patches_take_the_scenarios_ages(island):
    text = "name,area (ha),0-9,10-59,60+\nPort,100,10,50,30\nBay,300,20,100,60\n"
    assert "age_bounds" in refusal(clean, "patches", text, scenario=island)
    done = clean("patches", text, scenario=island.with_values(age_bounds=[0, 20, 60]))
    assert done.columns == {
        "id": ["Port", "Bay"],
        "name": ["Port", "Bay"],
        "area": [1, 3],
        "child": [20, 40],
        "adult": [40, 80],
        "elder": [30, 60],
    }
    long = "id,area,age,people\na,1,0-24,5\na,2,25+,5\n"
    assert "line 3: its area differs" in refusal(clean, "patches", long)


def test_trips_from_a_matrix_or_a_longer_table():
    assert clean("trips", ",b,a\na,1,2\nb,3,\n").columns == {
        "source_id": ["a", "a", "b"],
        "target_id": ["a", "b", "b"],
        "trips": [2, 1, 3],
    }
    text = "year,o,d,mode,n\n2020,a,b,car,9\n2021,a,b,car,1\n2021,a,b,bus,2\n"
    done = clean(
        "trips", text, columns=["origin=o", "destination=d", "trips=n"], where=["year=2021"]
    )
    assert done.columns == {"origin": ["a"], "destination": ["b"], "trips": [3]}


@pytest.mark.parametrize(
    "text",
    [
        "4,3,1\n2,5,1\n0,3,2\n",
        "4,3,1,\n2,5,1,\n0,3,2,\n",
        "O,M,Y,age\n1,3,4,Y\n1,5,2,M\n2,3,0,O\n",
        "age,Y,M,O,total,source\nY,4,3,1,8,a\nM,2,5,1,8,b\nO,0,3,2,5,c\n",
        "Y,M,O\n4,3,1\n2,5,1\n0,3,2\n",
        ",65+,0-24,25-64\n0-24,1,4,3\n25-64,1,2,5\n65+,2,0,3\n",
        '"","V1","V2","V3"\n"1",4,3,1\n"2",2,5,1\n"3",0,3,2\n',
        "age,contact_age,contacts\n"
        + "".join(
            f"{a},{b},{n}\n" for a, b, n in zip("YYYMMMOOO", "YMO" * 3, "431251032", strict=True)
        ),
    ],
)
def test_a_contact_matrix_with_or_without_headings(text):
    Path("people.csv").write_text("100\n300\n200\n")
    assert clean("contacts", text, people="people.csv").columns["M"] == [4.5, 5, 2.25]
    contacts = load_setup(
        SPAIN.with_values(matrix_file="in.csv", matrix_people="people.csv")
    ).scenario.contacts
    assert list(contacts.per_day.values()) == pytest.approx([9, 8, 4.5])
    assert contacts.matrix["Y"]["M"] == pytest.approx(0.5)


def test_a_matrix_file_drives_the_run():
    Path("k.csv").write_text("4,3,1\n2,5,1\n0,3,2\n")
    from_file = SPAIN.with_values(days=20, matrix_file="k.csv")
    contacts = load_setup(from_file).scenario.contacts
    typed = SPAIN.with_values(days=20, per_day=contacts.per_day, matrix=contacts.matrix)
    one, other, usual = (
        simulation.simulate(each).run.series["cases"][-1]
        for each in (from_file, typed, SPAIN.with_values(days=20))
    )
    assert one == other != usual


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0.5,0.5,0\n0,1,0\n0,0,1\n", "holds shares"),
        ("1,2\n3,4\n", "which ages its 2 bands are"),
        ("1,2,3\n3,4,5\n1,1,1\n2,2,2\n7,7,7\n", "neither a square matrix"),
        ("18-64,65+\n1,2\n3,4\n", "no band for the ages 0-17"),
        (",Y,M,O\nY,1,2,3\nM,3,4,5\n", "column 'O' has no row"),
        ("0-30,20+\n1,2\n3,4\n", "overlap"),
    ],
)
def test_matrices_that_cannot_be_used(text, words):
    assert words in refusal(clean, "contacts", text)


def test_changes_become_factors():
    def factors(text, **named):
        clean("changes", text, **named)
        return {
            day: x.tolist() for day, x in read_contact_changes(Path("out.csv"), SPAIN)[0].items()
        }

    text = "day,place,work_percent_change\n1,a,-40\n1,b,-10\n2,a,\n3,a,5\n"
    column = ["change=work_percent_change"]
    assert "cannot be summed" in refusal(factors, text, columns=column)
    assert factors(text, columns=column, where=["place=a"]) == {
        1: [0.6] * 3,
        2: [0.6] * 3,
        3: [1.05] * 3,
    }
    assert factors("day,age,factor\n4,5-14,0.5\n4,65+,0.2\n") == {4: [0.8, 1, 0.2]}


def test_a_table_of_changes_runs_as_the_same_changes_listed():
    Path("c.csv").write_text("day,Y,M,O\n3,0.4,0.8,1\n")
    lifted = {"day": 9, "factor": 1}
    short = SPAIN.with_values(days=20)
    from_table = short.with_values(changes_table="c.csv", changes=[lifted])
    listed = short.with_values(changes=[{"day": 3, "factor": [0.4, 0.8, 1]}, lifted])
    one, other, usual = (
        simulation.simulate(each).run.series["cases"][-1] for each in (from_table, listed, short)
    )
    assert one == other < usual
    assert "two changes on day 3" in refusal(
        load_setup, from_table.with_values(changes=[{"day": 3}])
    )


def test_a_large_table_reports_progress_and_keeps_its_lines(monkeypatch):
    monkeypatch.setattr(separators, "_SLOW", 1000)
    text = "day,place,admissions\n" + "".join(f"{n % 50},p{n % 7},1\n" for n in range(7000))
    seen = []
    done = clean("observations", text, where=["place=p3"], progress=seen.append)
    assert done.totals == {"admissions": 1000}
    assert seen[0].done < seen[2].done < seen[-1].done == seen[-1].total == 7001
    assert "line 7002" in refusal(clean, "observations", text + "1,p3,x\n", where=["place=p3"])

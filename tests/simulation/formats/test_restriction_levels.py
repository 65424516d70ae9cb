"""Reading a restriction: a published table of levels, and the flag's text."""

from pathlib import Path

import pytest

import simulation
from simulation.formats.loading import load_model
from simulation.scenario.restriction import read_restriction
from tests.support import refusal

SPAIN = simulation.load_scenario("spain")


def test_the_published_stringency_is_imported_and_run(data):
    file = data / "published" / "stringency.csv"
    done = simulation.import_table("restriction", file, "de.csv", where=["CountryName=Germany"])
    assert done.span == ("2020-01-01", "2022-12-31")
    assert done.highest["level"] == pytest.approx(0.8519)
    values = {"start_date": "2020-03-01", "restriction.table": "de.csv", "strength": 0.5}
    model = load_model(SPAIN.with_values(values))
    levels = done.columns["level"][60 : 60 + SPAIN.days]
    assert model.contact_days_lost() == pytest.approx([0.5 * sum(levels)])


@pytest.mark.parametrize(
    ("text", "days", "levels"),
    [
        ("day,level\n9,0\n3,0.8\n5,\n", [3, 9], [0.8, 0]),
        ("day,stringency\n3,80\n5,0.5\n9,0\n", [3, 5, 9], [0.8, 0.005, 0]),
        ("day,level,duration\n3,80%,4\n20,1,5\n", [3, 7, 20, 25], [0.8, 0, 1, 0]),
    ],
)
def test_levels_above_one_are_percentages_and_stated_ends_are_kept(text, days, levels):
    Path("in.csv").write_text(text)
    assert simulation.import_table("restriction", "in.csv").columns == {
        "day": days,
        "level": levels,
    }


def test_the_levels_of_several_places_are_not_added():
    Path("in.csv").write_text("day,place,level\n3,a,0.2\n3,b,0.4\n9,a,0\n9,b,0\n")
    assert "--where" in refusal(simulation.import_table, "restriction", "in.csv")


@pytest.mark.parametrize(
    ("text", "strengths"),
    [
        ("70:130:50%", (0.5,)),
        ("2020-03-11:2020-05-10:0.5", (0.5,)),
        ("70:130:Y=60%", (0.6, 0, 0)),
        ("70:130:o=0,2; Y=60 %", (0.6, 0, 0.2)),
        ("70:130:Y=60%,M=10%", (0.6, 0.1, 0)),
        ("70:130:0.6,0.1,0", (0.6, 0.1, 0)),
    ],
)
def test_a_typed_restriction(text, strengths):
    dated = SPAIN.with_values(start_date="2020-01-01", strength=0.9)
    found = dated.with_values(read_restriction(dated, text)).restriction
    assert (found.start, found.duration, found.strengths) == (70, 60, strengths)


@pytest.mark.parametrize(
    ("source", "text", "cause"),
    [
        ("spain", "70:60:50%", "must end after it begins"),
        ("spain", "70:130", "FIRST:END:STRENGTH"),
        ("spain", "2020-03-11:130:50%", "start_date"),
        ("sirs", "70:130:Y=60%", "no age groups"),
    ],
)
def test_a_wrong_restriction_names_its_cause(source, text, cause):
    assert cause in refusal(read_restriction, simulation.load_scenario(source), text)

import datetime as dt
import pickle

import pydantic
import pytest

import simulation
from simulation.scenario import keys
from simulation.support.parsing import parse_date, parse_number
from tests.support import refusal

SPAIN = simulation.load_scenario("spain")


def test_a_scenario_is_frozen_hashable_and_picklable():
    with pytest.raises(pydantic.ValidationError):
        SPAIN.campaign.start = 3
    with pytest.raises(TypeError):
        SPAIN.campaign.priority["O"] = 1
    assert hash(pickle.loads(pickle.dumps(SPAIN))) == hash(SPAIN)


def test_all_problems_are_listed_at_once():
    wrong = {
        "start": -1,
        "duraton": 3,
        "priority": [1, 2],
        "onset_rate": 1.5,
        "beta": "nan",
        "table": "x",
    }
    problems = refusal(SPAIN.with_values, wrong).splitlines()
    assert len(problems) == len(wrong)
    for words in (
        "did you mean duration?",
        "Y, M, O",
        "0 to 1",
        "confinement.table or rollout.table",
    ):
        assert any(words in problem for problem in problems)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("campaign.coverage", "30 %", 0.3),
        ("campaign.coverage", "0,25", 0.25),
        ("initial.exposed", "1 234 567", 1234567),
        ("campaign.priority", "o=8,M=1,Y=1", {"Y": 1, "M": 1, "O": 8}),
        ("campaign.priority", "0,1; 0,1; 0,8", {"Y": 0.1, "M": 0.1, "O": 0.8}),
        ("campaign.priority", "0.1,0.1,0.8", {"Y": 0.1, "M": 0.1, "O": 0.8}),
        ("campaign.boosters", "Yes", True),
        ("vaccine.waning_days", "never", float("inf")),
        ("start_date", "3 Apr 2021", dt.date(2021, 4, 3)),
    ],
)
def test_values_as_people_type_them(key, text, value):
    assert keys.value_at(SPAIN.with_values({key: text}), key) == value


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"exposed": "10,000"}, "ambiguous"),
        ({"start_date": "03/04/2021"}, "ambiguous"),
        ({"start": "2021-04-03"}, "start_date"),
        ({"start": 1.5}, "whole"),
        ({"coverage": 30}, "write 30%"),
        ({"priority": "0,0,0"}, "nobody"),
        ({"days": 10**9}, "20000"),
        ({"matrix": [[1, 0], [0, 1]]}, "a row and a column"),
        ({"per_day": "a=1,b=2"}, "not a known age group"),
        ({"measures.0.day": 3}, "has 0 items"),
    ],
)
def test_refusals_say_how_to_mend(values, words):
    assert words in refusal(SPAIN.with_values, values)


def test_rate_and_coverage_replace_each_other():
    by_rate = SPAIN.with_values(rate=0.002, duration=50)
    assert (by_rate.campaign.coverage, by_rate.campaign.doses_per_head) == (None, 0.1)
    assert by_rate.with_values(coverage=0.5).campaign.daily_rate == 0.01


def test_dates_become_days():
    assert SPAIN.with_values(start_date="2021-01-01", start="2021-02-01").campaign.start == 31


def test_changed_fields_rebuild_a_scenario():
    values = {
        "rate": 0.004,
        "onset_rate.O": 0.2,
        "matrix.Y.M": 0.3,
        "seed_patches": ["01", "28"],
        "waning_days": "inf",
    }
    values |= {
        "measures": [{"day": 3, "reduction": 0.5}],
        "priors.0.mean": 0.06,
        "start_date": "2020-05-06",
    }
    other = SPAIN.with_values(values)
    assert SPAIN.with_values(keys.changed_fields(SPAIN, other)) == other
    assert other.with_values(keys.changed_fields(other, SPAIN)) == SPAIN


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1'234", 1234),
        ("0,123", 0.123),
        ("−2,5e-3", -0.0025),
    ],
)
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "2021-11-30",
        "30/11/2021",
        "11/30/21",
        "30.11.2021",
        "20211130",
        "Nov 30th, 2021",
        "30-Nov-21",
        "2021-11-30T00:00:00Z",
        "Tuesday, 30 November 2021",
    ],
)
def test_dates(text):
    assert parse_date(text) == dt.date(2021, 11, 30)


def test_a_problem_has_a_kind_and_fields_that_survive_pickling():
    with pytest.raises(simulation.InputError) as caught:
        SPAIN.with_values({"travel_share.O": 7})
    (problem,) = pickle.loads(pickle.dumps(caught.value.within("a.toml"))).problems
    assert problem.startswith("a.toml: contacts.travel_share: for O, 7 is out of range")
    assert (problem.kind, problem.fields["place"]) == ("out_of_range", "contacts.travel_share")

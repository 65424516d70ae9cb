"""Every field, in every form that it takes, on a scenario that has everything switched on."""

import datetime as dt
import json
import math
import shlex
from collections.abc import Mapping
from pathlib import Path

import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from simulation.scenario.fields import (
    STATUSES,
    AgeMatrix,
    ByAge,
    ByStatus,
    Choice,
    Day,
    Flag,
    Items,
    Number,
    PlaceWeights,
    Whole,
    members,
)
from simulation.scenario.fields.compound import SeverityFactor
from simulation.scenario.fields.weights import Weights

SHARED = {"days": 12, "start": 2, "duration": 4, "drift": "5=1.5", "start_date": "2025-01-01"}
SIRS = SHARED | {"reporting": "new_cases=0.3", "delay": "new_cases=2"}
METAPOP = SHARED | {
    "reporting": "admissions=0.3",
    "dispersion": "admissions=0.1",
    "delay": "admissions=2",
    "capacity": 5,
    "age_bounds": [0, 20, 65],
    "places": {"01": 2},
    "measures": [{"day": 3, "reduction": 0.2}],
    "changes": [{"day": 4, "factor": 0.8}],
    "campaigns": [{"start": 1, "duration": 3}],
}


def fields(section, prefix=""):
    """Each field's key, kind and value, with those of the first item of each list."""
    for name, kind in members(type(section)).items():
        value = getattr(section, name)
        if isinstance(kind, type):
            yield from fields(value, f"{prefix}{name}.")
            continue
        yield prefix + name, kind, value
        if isinstance(kind, Items) and value:
            yield from fields(value[0], f"{prefix}{name}.0.")


def one_number(kind, value):
    while isinstance(value, Mapping):
        value = max(value.values(), key=str)
    if isinstance(value, int | float):
        return value
    return kind.first or min(max(kind.low, 1), kind.high)


def forms(key, kind, value, ages):
    """Values for `with_values`, by the name of their form."""
    found = {"blank": None} if kind.optional else {}
    if isinstance(kind, AgeMatrix):
        rows = [list(row.values()) for row in value.values()]
        found |= {"list": rows, "text": json.dumps(rows)}
    elif isinstance(kind, ByAge):
        number = one_number(kind, value) or 0.5
        names = STATUSES if isinstance(kind, ByStatus) else ages
        found |= {"list": [number] * len(names), "table": dict.fromkeys(names, number)}
        found["text"] = ", ".join(f"{name}={number}" for name in names)
        if isinstance(kind, SeverityFactor) or not isinstance(kind, ByStatus):
            found["number"] = number
        if isinstance(kind, Weights):
            found["order"] = ">".join(reversed(ages))
        yield "one of them", {f"{key}.{names[-1]}": number}
    elif isinstance(kind, Number):
        number = one_number(kind, value)
        found |= {"number": number, "text": str(number)}
        if isinstance(kind, Day):
            found["date"] = dt.date(2025, 1, 1) + dt.timedelta(number)
        elif not isinstance(kind, Whole) and number < math.inf:
            found["per cent"] = f"{100 * number:.10f}%"
    elif isinstance(kind, Flag):
        found |= {"changed": not value, "text": "yes"}
    elif isinstance(kind, Choice):
        found |= {option: option for option in kind.options}
    elif isinstance(kind, PlaceWeights) and value:
        found |= {"table": dict(value), "text": ",".join(f"{a}={b}" for a, b in value.items())}
    elif isinstance(kind, Items):
        found["empty"] = []
    if isinstance(kind, Number) and kind.high == math.inf:
        found["endless"] = "inf"
    for name, form in found.items():
        yield name, {key: form}


def every_form(scenario):
    for key, kind, value in fields(scenario):
        for name, values in forms(key, kind, value, scenario.ages):
            yield name, kind, values


@pytest.fixture(params=["sirs", "metapop"])
def scenario(request, island):
    if request.param == "sirs":
        return simulation.load_scenario("sirs").with_values(SIRS)
    return island.with_values(METAPOP)


def test_each_form_of_each_field_runs_or_is_refused(scenario):
    refused = []
    tried = list(every_form(scenario))
    for name, _, values in tried:
        try:
            result = simulation.simulate(scenario.with_values(values))
        except simulation.InputError:
            refused.append((name, values))
        else:
            assert json.loads(json.dumps(result.to_json(), allow_nan=False)), values
    assert len(refused) < len(tried) / 10, refused


@pytest.mark.parametrize("form", ["number", "list"])
def test_every_command_takes_all_values_by_age_in_one_form(island, form):
    scenario = island.with_values(METAPOP)
    for name, kind, values in every_form(scenario):
        if name == form and isinstance(kind, ByAge):
            scenario = scenario.with_values(values)
    simulation.save_scenario(scenario.with_values(days=30), "s.toml")
    counts = "".join(f"{day},{day // 4}\n" for day in range(1, 30))
    Path("o.csv").write_text(f"day,admissions\n{counts}")
    for line in (
        "run s.toml --out run.html",
        "run s.toml --ages 0,50 --json",
        "run s.toml --replicates 2 --workers 1 --json",
        "calibrate s.toml o.csv --quick --workers 1 --set drift_days=0 --out fit",
        "sweep fit --starts 1,5 --durations 3 --priority 1,2,3 --engine numpy --workers 1 --out s",
    ):
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == 0, result.output

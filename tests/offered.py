"""Lists what this Rebound offers to programs, one fact a line, by using it as they would.

`python tests/offered.py FILE`, run with a release on the path, records that release.
"""

import contextlib
import csv
import inspect
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import typer
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app

V1 = Path(__file__).resolve().parent / "fixtures" / "v1"
COMMANDS = (
    "presets",
    "init sirs --out new.toml --start 20 --rate 0.01 --policy threshold",
    "run sirs.toml --json --out sirs.csv",
    "run sirs.toml --no-campaign --out sirs.json --no-charts",
    "run metapop.toml --json --out run.csv --patches patches.csv --netcdf netcdf",
    "run metapop.toml --days 300 --start 2025-02-01 --duration 20 --coverage 20% --boosters "
    "--priority elder=8,adult=1,child=1 --set beta=0.06 --log --out run.json",
    "run fit --posterior fit --draws 4 --json --out bands.csv",
    "run sweep --json",
    "sweep sirs --starts 1:90:30 --durations 20,40 --workers 1 --out sirs --json",
    "sweep metapop.toml --starts 1:200:60 --durations 30 --priority-step 0.25 --engine numpy "
    "--workers 1 --out swept --json",
    "pareto sirs --json --out sirs-front.csv",
    "pareto swept --objectives deaths,icu_next_peak --rows 3 --json --out front.csv",
    "pareto sweep --json --out stored-front.csv",
    "pareto sweep-partial --json",
    "pareto sweep --posterior fit --draws 2 --workers 1 --json --out uncertain-front.csv",
    "optimize sirs --starts 60:80 --duration 30 --seed 1 --json",
    "optimize metapop.toml --days 400 --minimize deaths --limit next_peak=5 --starts 60:62 "
    "--durations 30:30 --priority 1,1,1 --json",
    "theory sirs --json",
    "theory sirs-rebound --json",
    "calibrate fit observed.csv --quick --errors independent --workers 1 --out mode --json",
    "calibrate fit observed.csv --steps 10 --seed 2 --workers 1 --out fitted --json",
    "sensitivity metapop.toml --range 10% --only beta --only waning_days --json",
    "check sirs --json",
    "check metapop.toml --json",
    "reproduce 3 --quick --out figures --json",
)
MEMBERS = {
    "SirsScenario": "with_values from_data",
    "MetapopScenario": "with_values from_data",
    "Result": "scenario run baseline change rebound warnings notes to_json",
    "Run": "series peaks outcomes",
    "Outcomes": "first_peak next_peak highest infections doses_given doses_unused deaths "
    "icu_next_peak",
    "Peak": "day value censored",
    "Theory": "r0 regime eradication_rate total_immunity_rate with_campaign without_campaign "
    "approximation simulated caveat to_json",
    "Finding": "name status detail value",
    "Grid": "starts durations priorities __len__",
    "Sweep": "scenario grid rows complete front scenario_for warnings to_json",
    "Optimum": "strategy result feasible runs to_json",
    "Fit": "scenario parameters draws rmse converged warnings to_json",
    "Uncertainty": "rebound_probability change bands baseline_bands warnings",
    "UncertainFront": "front near warnings",
    "Sensitivity": "change range inputs to_json",
}


def python_api():
    for name in simulation.__all__:
        yield f"name {name}"
        if inspect.isfunction(found := getattr(simulation, name)):
            yield from _signature(name, found)
    for owner, members in MEMBERS.items():
        holder = getattr(simulation, owner)
        for member in members.split():
            if hasattr(holder, member) or member in getattr(holder, "__dataclass_fields__", ()):
                yield f"member {owner}.{member}"
            if inspect.isroutine(found := getattr(holder, member, None)):
                yield from _signature(f"{owner}.{member}", found)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    for place, one in enumerate(parameters):
        if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL):
            yield f"argument {name} {one.kind.name}"
            continue
        if one.kind is not one.POSITIONAL_ONLY:
            yield f"argument {name} {one.name}"
        if one.kind is not one.KEYWORD_ONLY:
            yield f"argument {name} {place} is {one.name}"
        if one.default is not one.empty:
            yield f"argument {name} {one.name} is optional"
    names = [one.name for one in parameters if one.default is one.empty]
    yield from (f"call {name} with {count} arguments" for count in range(len(names), 4))


def flags():
    root = typer.main.get_command(app)
    for name, command in {"rebound": root, **root.commands}.items():
        for parameter in command.params:
            if parameter.param_type_name == "option":
                value = "" if parameter.is_flag else " VALUE"
                for flag in (*parameter.opts, *parameter.secondary_opts):
                    yield f"flag {name} {flag}{value}"


def settings():
    """A bare name sets a field if a value that fits nothing is refused alike under both names."""
    for preset in ("sirs", "spain"):
        scenario = simulation.load_scenario(preset)
        section = ""
        for line in CliRunner().invoke(app, ["init", preset]).stdout.splitlines():
            if heading := re.fullmatch(r"\[(\[?)([\w.]+)\]+", line):
                section = None if heading[1] else f"{heading[2]}."
            elif section is not None and (found := re.match(r"(\w+) = |# (\w+) is not set", line)):
                name = found[1] or found[2]
                refused = _refusal(scenario, section + name)
                if refused.startswith(section + name) and "unknown field" not in refused:
                    yield f"set {preset} {section}{name}"
                    if _refusal(scenario, name) == refused:
                        yield f"set {preset} {name} is {section}{name}"


def _refusal(scenario, key):
    try:
        scenario.with_values(**{key: [[["?"]]]})
    except simulation.InputError as error:
        return str(error)
    return ""


def outputs():
    """Run every command in the working folder, beside a copy of the stored files."""
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    before = set(Path().rglob("*"))
    for number, command in enumerate(COMMANDS):
        done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
        label = f"{number} {command.split()[0]}"
        yield f"exit {label} {done.exit_code}"
        if "--json" in command and done.stdout:
            yield from _keys(f"json {label} ", json.loads(done.stdout))
    for path in sorted(set(Path().rglob("*")) - before):
        yield f"file {path}"
        if path.suffix == ".csv":
            headings = next(csv.reader(path.read_text().splitlines()))
            yield from (f"csv {path} {place} {name}" for place, name in enumerate(headings))
        elif path.suffix == ".json" and len(path.parts) == 1:
            yield from _keys(f"json {path} ", json.loads(path.read_text()))


def _keys(prefix, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _keys(f"{prefix}{key}.", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{prefix}N.", inner)
    elif value is not None:
        kind = "number" if type(value) in (int, float) else type(value).__name__
        yield f"{prefix[:-1]} is {kind}"


PARTS = {  # what lists each part, and the first words of its facts
    "python": (python_api, "name member argument call"),
    "flags": (flags, "flag"),
    "settings": (settings, "set"),
    "outputs": (outputs, "exit file json csv"),
}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        facts = {fact for list_facts, _ in PARTS.values() for fact in list_facts()}
    Path(sys.argv[1]).write_text("".join(f"{fact}\n" for fact in sorted(facts)))

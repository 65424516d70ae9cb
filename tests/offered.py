"""Lists what this Rebound offers to programs, one fact a line, by using it as they would.

`python tests/offered.py FILE`, run with a release on the path, records that release. A FILE that
ends in .json gets the figures of its presets instead. A fact names its command by number, so add
new commands at the end.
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
from simulation.formats.scenario_files import PRESETS

FIXTURES = Path(__file__).resolve().parent / "fixtures"
PUBLISHED = {
    "jabs.txt": "date,age,doses\n2025-01-13,0-64,1200\n2025-01-13,65+,900\n2025-01-14,65+,80\n",
    "census.txt": "id,name,area,population,lat,lon\na,A,5,900,40,2\nb,B,9,700,41,3\n",
    "journeys.txt": "origin,destination,trips\na,b,30\nb,a,20\na,a,700\nb,b,600\n",
    "survey.txt": "age,0-19,20+\n0-19,8,4\n20+,2,7\n",
    "mobility.txt": "date,factor\n2025-01-13,0.6\n2025-02-13,0.9\n",
}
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
    # Since 1.1
    "presets --json",
    "check --json",
    "run v2/metapop.toml --days 250 --json --out v2-run.csv --patches v2-patches.csv "
    "--out v2-run.html",
    "run metapop.toml --days 100 --start 20 --replicates 8 --seed 1 --workers 1 --json "
    "--out chance.csv --paths paths.csv",
    "run sirs --days 60 --replicates 4 --workers 1 --json --out sirs-chance.csv",
    "compare sirs --with start=40 --json --out sirs-compared.csv --runs sirs-runs.csv",
    "compare v2/fit --days 200 --with start=40 --posterior v2/fit --draws 2 --replicates 4 "
    "--workers 1 --json --out compared.csv --runs runs.csv --patches compared-patches.csv",
    "timing sirs --starts 1:120:40 --json --out sirs-timing.csv",
    "timing v2/fit --starts 1:200:40 --json --out timing.csv",
    "sweep v2/fit --days 400 --starts 1,100 --durations 30 --priority 1,1,4 --coverages 10%,30% "
    "--vary waning_days=50,100 --engine numpy --workers 1 --out varied --json",
    "sweep v2/fit --days 400 --budget 24 --engine numpy --seed 1 --workers 1 --out searched --json",
    "pareto v2/sweep --assume waning_days=100 --json --out assumed-front.csv",
    "pareto v2/search --cap highest_icu=1000 --shortlist 2 --json --out capped-front.csv",
    "pareto varied --replicates 4 --shortlist 1 --workers 1 --json --out chance-front.csv",
    "optimize v2/fit --days 400 --starts 60:62 --durations 30:30 --priority 1,1,1 "
    "--cap highest_icu=1000 --budget 24 --json",
    "calibrate v2/fit v2/weekly.csv --until 84 --quick --workers 1 --out forecast --json",
    "import observations v2/weekly.csv --json --out observations.csv",
    "import doses jabs.txt --json --out imported-doses.csv",
    "import patches census.txt --json --out imported-patches.csv",
    "import trips journeys.txt --json --out imported-trips.csv",
    "import contacts survey.txt --ages 0,20 --json --out imported-contacts.csv",
    "import changes mobility.txt --json --out imported-changes.csv",
)
MEMBERS = {  # those that the page on the Python API lists
    "SirsScenario": "with_values from_data",
    "MetapopScenario": "with_values from_data",
    "Result": "scenario run baseline change rebound warnings notes to_json verdict cause waves r0",
    "Run": "series peaks outcomes",
    "Outcomes": "first_peak next_peak highest infections doses_given doses_unused deaths "
    "icu_next_peak highest_icu days_above_capacity doses_without_effect",
    "Peak": "day value censored",
    "Theory": "r0 regime eradication_rate total_immunity_rate with_campaign without_campaign "
    "approximation simulated caveat to_json rate policy",
    "Finding": "name status detail value",
    "Grid": "starts durations priorities __len__",
    "Sweep": "scenario grid rows complete front scenario_for warnings to_json shortlist within "
    "nearest_miss under least_regret",
    "Optimum": "strategy result feasible runs to_json",
    "Fit": "scenario parameters draws rmse converged warnings to_json priors r0 drift curves "
    "forecasts",
    "Uncertainty": "rebound_probability change bands baseline_bands warnings",
    "UncertainFront": "front near warnings",
    "Sensitivity": "change range inputs to_json",
    "Progress": "stage done total rate seconds_left",
    "SideBySide": "runs labels variants warnings to_json",
    "Timing": "starts verdicts change rebound_starts safe_starts unproven_starts unproven_from "
    "best warnings to_json",
    "Imported": "kind rows_read rows_kept rows columns used span totals highest notes to_json",
    "Ensemble": "replicates rebound_probability extinction_probability odds outlook change mean "
    "baseline_extinction_probability quantiles paths warnings to_json",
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
            if callable(found := getattr(holder, member, None)):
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
    shutil.copytree(FIXTURES / "v1", ".", dirs_exist_ok=True)
    shutil.copytree(FIXTURES / "v2", "v2")
    for name, text in PUBLISHED.items():
        Path(name).write_text(text)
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


def preset_figures(preset):
    """A preset's outcomes and those of its baseline, by dotted key."""
    result = simulation.simulate(simulation.load_scenario(preset))
    figures = {"rebound": result.rebound}
    for side in ("run", "baseline"):
        for name, value in vars(getattr(result, side).outcomes).items():
            parts = vars(value) if isinstance(value, simulation.Peak) else {"value": value}
            figures |= {f"{side}.{name}.{part}": figure for part, figure in parts.items()}
    return figures


PARTS = {  # what lists each part, and the first words of its facts
    "python": (python_api, "name member argument call"),
    "flags": (flags, "flag"),
    "settings": (settings, "set"),
    "outputs": (outputs, "exit file json csv"),
}


def record(path):
    if path.suffix == ".json":
        figures = {preset: preset_figures(preset) for preset in PRESETS}
        path.write_text(json.dumps(figures, indent=1) + "\n")
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        facts = {fact for list_facts, _ in PARTS.values() for fact in list_facts()}
    path.write_text("".join(f"{fact}\n" for fact in sorted(facts)))


if __name__ == "__main__":
    record(Path(sys.argv[1]))

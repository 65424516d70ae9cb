"""Scenarios in versioned TOML, and finding one by preset name or path."""

import os
import re
import shutil
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.episim import CONFIG_FILE, read_episim
from simulation.formats.files import check_version, read_text
from simulation.formats.loading import input_files
from simulation.formats.regions.built_tables import copy_into, is_built
from simulation.formats.regions.relocation import ages_from_table, keep_within, relocate
from simulation.formats.writing import atomic, write_text
from simulation.scenario import MODELS, MetapopScenario, Scenario
from simulation.scenario.fields import AgeMatrix, Day, FieldKind, Items, Section, Sentences, members
from simulation.scenario.fitted import is_fitted, marked_as_fitted
from simulation.scenario.fitting import PAPERS_PRIORS
from simulation.scenario.seasons import SEASON_PEAK, is_seasonal
from simulation.support.messages import Message
from simulation.support.reprs import first_few
from simulation.support.suggestions import suggest

VERSION = 3
SCENARIO_FILE = "scenario.toml"  # in a sweep's or a fit's folder
INPUTS = "inputs"  # the subfolder there with copies of the scenario's files
FIT_FILE = "fit.json"
SWEEP_FILE = "sweep.json"
PRESETS = ("sirs", "sirs-rebound", "spain", "spain-2021", "influenza", "influenza-yearly", "rsv")

_PRESET_FOLDER = Path(__file__).parents[1] / "presets"
_MAX_ROWS_IN_A_LINE = 3
_CARRIED = "REVIEW: carried over from other age groups"
_GUESSED = "REVIEW: a guess, as the names of the groups do not tell their ages"
_DECIMAL_OR_PERCENT = re.compile(
    r"^(\s*[\w.\"-]+\s*=\s*)([+-]?\d[\d.,]*\s*%|[+-]?\d+(?:,\d+)+(?:\.\d+)?)(?=\s*(#|$))", re.M
)


def load_scenario(
    source: str | os.PathLike[str],
    region: str | os.PathLike[str] | None = None,
    *,
    country: str | None = None,
    ages: str | Sequence[int] | None = None,
    within: str | Sequence[str] | None = None,
) -> Scenario:
    """Load a scenario.

    Args:
        source: A preset's name, a TOML file, an EpiSim folder or config, or the folder of a sweep
            or fit.
        region: A folder whose patch and trips tables replace the geography. If it has other ages,
            the scenario takes them.
        country: A name or ISO code, whose regions, people and contacts replace the scenario's. It
            needs the `world` extra.
        ages: The lowest age of each new group, like (0, 20, 65). Values by age are carried over.
        within: The id or name of a patch, or several. Only those are kept, with their share of
            the seeds.

    Returns:
        A frozen `SirsScenario` or `MetapopScenario`.

    Raises:
        InputError: With every problem in the file.

    Example:
        >>> simulation.load_scenario("spain").campaign.start
        83
    """
    scenario = _load(source)
    flags = {"region": region, "country": country, "ages": ages, "within": within or None}
    if not (given := [name for name, value in flags.items() if value is not None]):
        return scenario
    if not isinstance(scenario, MetapopScenario):
        lacks = "age groups" if given[0] == "ages" else "regions"
        raise InputError(
            f"--{given[0]}: a SIRS scenario has no {lacks}; leave it out, or use spain"
        )
    folder = None if region is None else Path(region).expanduser()
    moved = scenario
    if given != ["within"]:
        moved = relocate(moved, folder, country, ages, preset=source in PRESETS)
    if within:
        moved = keep_within(moved, within)
    place = first_few(moved.region.within) if within else country
    if is_fitted(moved) and place:  # the fit says nothing of another place
        return moved.with_values(description=f"Illustrative: {scenario.name} in {place}")
    return moved


def _load(source: str | os.PathLike[str]) -> Scenario:
    if source in PRESETS:
        return read_toml(_PRESET_FOLDER / f"{source}.toml")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib raises on an unknown user)
    if os.path.isdir(path):  # noqa: PTH112 (pathlib raises on a name that is too long)
        inside = [path / name for name in (CONFIG_FILE, SCENARIO_FILE) if (path / name).exists()]
        if not inside:
            raise InputError(
                f"{path}: has no {CONFIG_FILE} or {SCENARIO_FILE}; for a folder of region tables, "
                f"use spain --region {path}"
            )
        path = inside[0]
    elif not path.suffix and not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{source}: no such preset or file; {suggest(path.name, PRESETS)}")
    return read_episim(path) if path.suffix.lower() == ".json" else read_toml(path)


def read_toml(path: Path) -> Scenario:
    """Read a scenario file."""
    # TOML has no 30% or 0,3. Quoted, they reach the fields, which read them.
    text = _DECIMAL_OR_PERCENT.sub(r'\1"\2"', read_text(path, 20_000_000))
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: {error}; fix the TOML (rebound init prints a valid file)"
        ) from None
    version = data.pop("version", None)
    check_version(path, version, VERSION)
    if version == 1:
        data = _from_version_1(data, path)
    model = str(data.pop("model", "")).strip().lower()
    if model not in MODELS:
        cause = f"{model!r} is unknown" if model else "is missing"
        raise InputError(f"{path}: model {cause}; {suggest(model, MODELS)}")
    try:
        scenario_type: type[Scenario] = MODELS[model]
        if scenario_type is MetapopScenario and "ages" not in data:
            data |= ages_from_table(data, path.parent)
        scenario = scenario_type.from_data({"name": path.stem, **data}, path.parent)
    except InputError as error:
        raise error.within(path) from None
    return scenario if version == VERSION else _from_version_2(scenario, path)


def _from_version_2(scenario: Scenario, path: Path) -> Scenario:
    """State what the folders of versions 1 and 2 left out. Newer fields are off by default.

    A fit's scenario did not say that it was fitted. A sweep's could have a rate, which no row has.
    """
    if path.name == SCENARIO_FILE and (path.parent / FIT_FILE).exists():
        return marked_as_fitted(scenario)
    if path.name == SCENARIO_FILE and (path.parent / SWEEP_FILE).exists():
        return scenario.with_fixed_doses()
    return scenario


def _from_version_1(data: dict[str, Any], path: Path) -> dict[str, Any]:
    """State what version 1 took for granted.

    Its priors were the paper's, its baseline had no doses, and its table held new ones.
    """
    fit = data.get("fit", {})
    if str(data.get("model", "")).strip().lower() == "metapop" and isinstance(fit, dict):
        data = {**data, "fit": {"priors": PAPERS_PRIORS, **fit}}
    rollout = data.get("rollout")
    if not isinstance(rollout, dict) or not (rollout.get("table") or rollout.get("campaigns")):
        return data
    if rollout.get("table"):
        rollout = {"table_holds": Message("new", "inherited"), **rollout}
    baseline = Message("no_doses", "inherited", file=str(path))
    return {"baseline": baseline, **data, "rollout": rollout}


def to_toml(scenario: Scenario, folder: Path | None = None) -> str:
    """A commented scenario file. Paths are relative to `folder`, or else absolute."""
    import tomlkit

    document = tomlkit.document()
    document.add(tomlkit.comment("A Rebound scenario. Shares are fractions: 0.3 is 30%."))
    document.add("version", tomlkit.item(VERSION))
    document.add("model", tomlkit.item(scenario.model))
    _fill(document, scenario, scenario, folder and folder.resolve(), explain=True)
    return tomlkit.dumps(document)


def _fill(
    table: Any,
    section: Section,
    scenario: Scenario,
    folder: Path | None,
    explain: bool,
    prefix: str = "",
) -> None:
    import tomlkit

    def filled(inner: Section, explain: bool, name: str) -> Any:
        child = tomlkit.table()
        _fill(child, inner, scenario, folder, explain, f"{prefix}{name}.")
        return child

    def item(value: Any) -> Any:
        if isinstance(value, Mapping):
            inline = tomlkit.inline_table()
            inline.update({name: item(inner) for name, inner in value.items()})
            return inline
        if isinstance(value, Path):
            value = Path(os.path.relpath(value, folder) if folder else value).as_posix()
        return tomlkit.item(list(value) if isinstance(value, tuple) else value)

    to_review = scenario.to_review if isinstance(scenario, MetapopScenario) else ()
    for name, kind in members(type(section)).items():
        value = getattr(section, name)
        if not isinstance(kind, FieldKind):
            table.add(name, filled(value, explain, name))
        elif isinstance(kind, Items) and value:
            array = tomlkit.aot()
            array.extend(filled(inner, explain and n == 0, name) for n, inner in enumerate(value))
            table.add(name, array)
        elif value is None:
            if explain:
                table.add(tomlkit.comment(f"{name} is not set. {kind.help}"))
        else:
            unit = f" [{kind.unit}]" if kind.unit not in ("", "%") else ""
            if explain:
                table.add(tomlkit.comment(kind.explained(scenario.ages) + unit))
            written = item(value)
            if isinstance(kind, AgeMatrix) and len(value) > _MAX_ROWS_IN_A_LINE:
                written = tomlkit.array().multiline(True)
                written.extend(item(row) for row in value.values())
            as_date = prefix + name == SEASON_PEAK and is_seasonal(scenario) and not value % 1
            if as_date and scenario.start_date:
                written = item(scenario.date(value))  # so that it stays if start_date is edited
            elif isinstance(kind, Day) and scenario.start_date:
                written.comment(str(scenario.date(value)))
            if prefix + name in to_review:
                written.comment(_GUESSED if name == "age_bounds" else _CARRIED)
            if value and (isinstance(kind, Sentences) or name == "to_review"):
                written.multiline(True)
            table.add(name, written)


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as commented TOML.

    Args:
        scenario: What to write.
        path: The file. The scenario's own paths are written relative to it, and a country's table
            beside it.

    Returns:
        Nothing.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> simulation.save_scenario(sirs, "mine.toml")
        >>> simulation.load_scenario("mine.toml") == sirs
        True
    """
    path = Path(path)
    built = {key: table for key, table in input_files(scenario).items() if is_built(table)}
    if built:
        copies = {key: copy_into(table, path.parent) for key, table in built.items()}
        scenario = scenario.with_values(copies)
    write_text(path, to_toml(scenario, path.parent))


def store_scenario(scenario: Scenario, folder: Path) -> None:
    """Save a scenario with copies of its files, so that the folder can be moved."""
    copies = {}
    for key, path in input_files(scenario).items():
        copies[key] = folder / INPUTS / f"{key}{path.suffix}"
        with atomic(copies[key]) as temporary:
            shutil.copyfile(path, temporary)
    save_scenario(scenario.with_values(copies), folder / SCENARIO_FILE)

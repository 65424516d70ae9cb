"""From a scenario to its model: the one place where a run's files are read."""

import functools
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.contact_matrix import MATRIX_HEADINGS, read_contacts
from simulation.formats.doses import read_doses
from simulation.formats.files import NO_LIMIT, check_readable, digest, is_stream, on_disk
from simulation.formats.initial_state import is_netcdf, read_seeds, read_state
from simulation.formats.regions.narrowing import narrowed, narrowed_state
from simulation.formats.regions.region import BUILT_IN
from simulation.formats.regions.table_ages import read_in_ages
from simulation.formats.step_tables import read_contact_changes, read_levels, read_measures
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.table import InputTable
from simulation.models import MetapopModel, Model, model_type
from simulation.models.metapop.region import Region
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.structure import COMPARTMENTS
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.age_bands import rates_and_mixing
from simulation.scenario.background import Measure
from simulation.scenario.base import BaseScenario
from simulation.scenario.fields import MAX_DAYS
from simulation.scenario.geography import Geography
from simulation.scenario.keys import entries
from simulation.support.arrays import Floats
from simulation.support.engines import choose_engine, default_engine

Stamp = tuple[tuple[int, int, int], ...]


def load_model(scenario: Scenario, engine: str | None = None) -> Model[Any]:
    """Read and check a scenario's files. `engine` is auto, numpy or numba.

    Without one, the model gets the engine that suits a few single runs in this process.
    """
    if not isinstance(scenario, BaseScenario):
        raise InputError(f"scenario: {scenario!r} is not one; call load_scenario on it first")
    if not isinstance(scenario, MetapopScenario):
        if engine not in (None, "auto"):
            choose_engine(engine)  # it has no use for one, but a wrong name is still refused
        notes: list[str] = []
        model: Model[Any] = model_type(scenario)(
            scenario, input_digests(scenario), _levels(scenario, notes)
        )
        model.file_notes = tuple(notes)
        return model
    digests, setup = input_digests(scenario), load_setup(scenario)
    days = scenario.initial.warm_up_days + scenario.days
    if engine is None and setup.structure.stage_counts:
        engine = "numpy"  # each number of stages would first be compiled, for many seconds
    engine = default_engine(days) if engine is None else choose_engine(engine)
    model = MetapopModel(scenario, digests, setup, engine)
    if scenario.reference:
        model.reference = load_model(scenario.reference, engine)
    return model


def input_digests(scenario: Scenario) -> dict[str, str]:
    """The SHA-256 of every file that a scenario reads, by key."""
    files = input_files(scenario)
    if isinstance(scenario, MetapopScenario):
        files.setdefault("region.patches", BUILT_IN)
    return {key: _digest(path, stamp(path)) for key, path in files.items()}


@functools.lru_cache(maxsize=32)
def _digest(path: Path, _: Stamp) -> str:
    return digest(path)


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key. A pipe is given as the copy of what it held."""
    named = {e.key: e.value for e in entries(scenario) if isinstance(e.value, Path)}
    return {key: on_disk(path) if is_stream(path) else path for key, path in named.items()}


def stamp(*paths: Path | None) -> Stamp:
    """A cache key that changes whenever one of the files does."""
    stamps = []
    for path in filter(None, paths):
        check_readable(path, NO_LIMIT)
        status = on_disk(path).stat()
        stamps.append((status.st_ino, status.st_mtime_ns, status.st_size))
    return tuple(stamps)


@functools.lru_cache(maxsize=4)
def _region(
    geography: Geography, ages: tuple[str, ...], bounds: tuple[int, ...], files: Stamp
) -> Region:
    if not (geography.within or geography.pooled):
        return read_in_ages(geography, ages, bounds)
    return narrowed(_region(geography.whole(), ages, bounds, files), geography)


_state = functools.lru_cache(maxsize=4)(
    lambda path, ages, region, _: read_state(path, ages, region)
)


def load_region(scenario: MetapopScenario, whole: bool = False) -> Region:
    """A scenario's patches and trips. The `whole` region has every patch of its table."""
    geography = scenario.region.whole() if whole else scenario.region
    files = stamp(geography.patches, geography.trips)
    return _region(geography, scenario.ages, scenario.age_bounds, files)


def load_setup(scenario: MetapopScenario) -> Setup:
    """A scenario with its files read and checked."""
    region = load_region(scenario)
    notes = list(region.notes)
    state = _initial_state(scenario, notes)
    doses: dict[int, Floats] = {}
    if scenario.rollout.table:
        doses, new_notes = read_doses(scenario.rollout.table, scenario)
        notes += new_notes
    measures = _measures(scenario, notes)
    scenario = _with_matrix(scenario, region, notes)
    scenario = _with_changes(scenario, notes)
    levels = _levels(scenario, notes)
    setup = Setup(scenario, region, state, measures, doses, tuple(notes), restriction_levels=levels)
    setup.day_zero({})  # refuses seeds that do not fit now, and not later in a worker
    return setup


def _initial_state(scenario: MetapopScenario, notes: list[str]) -> Floats | None:
    if (path := scenario.initial.file) is None:
        return None
    region = load_region(scenario, whole=True)
    if is_netcdf(path):
        state, new_notes = _state(path, scenario.ages, region, stamp(path))
    else:
        state, new_notes = read_seeds(path, scenario, region)
    notes += new_notes
    state = narrowed_state(state, region, scenario.region)
    if dead := state[COMPARTMENTS.index("D")].sum():
        notes.append(f"Deaths include {dead:,.0f} from before day 0; infections count from day 0.")
    return state


def _levels(scenario: Scenario, notes: list[str]) -> dict[int, float] | None:
    restriction = getattr(scenario, "restriction", None)
    if not (restriction and restriction.table):
        return None
    levels, new_notes = read_levels(restriction.table, scenario)
    notes += new_notes
    return levels


def _measures(scenario: MetapopScenario, notes: list[str]) -> dict[int, Measure]:
    confinement = scenario.confinement
    measures = list(confinement.measures)
    if confinement.table:
        from_table, new_notes = read_measures(confinement.table, scenario)
        measures += from_table
        notes += new_notes
    by_day: dict[int, Measure] = {}
    for measure in measures:
        if by_day.setdefault(measure.day, measure) != measure:
            day = scenario.day_name(measure.day)
            raise InputError(f"confinement: has two measures on {day}; keep one")
    return {day: by_day[day] for day in by_day if day >= 0 or confinement.hold_earlier}


def _with_changes(scenario: MetapopScenario, notes: list[str]) -> MetapopScenario:
    """The scenario with the rows of its table of changes among those that it lists."""
    if scenario.contacts.changes_table is None:
        return scenario
    from_table, new_notes = read_contact_changes(scenario.contacts.changes_table, scenario)
    notes += new_notes
    factors = {day: tuple(by_age.tolist()) for day, by_age in from_table.items()}
    for change in scenario.contacts.changes:
        listed = scenario.by_age(change.factor)
        if factors.setdefault(change.day, listed) != listed:
            day = scenario.day_name(change.day)
            raise InputError(f"contacts: has two changes on {day}; keep one")
    # Only the last row before day 0 is left, so it may stand at any earlier day.
    changes = [{"day": max(day, -MAX_DAYS), "factor": factors[day]} for day in sorted(factors)]
    return scenario.with_values({"contacts.changes": changes})


def _with_matrix(scenario: MetapopScenario, region: Region, notes: list[str]) -> MetapopScenario:
    """The scenario with the contacts of its matrix file in place of per_day and matrix."""
    contacts = scenario.contacts
    if contacts.matrix_file is None:
        if contacts.matrix_people:
            notes.append("contacts.matrix_people is not used, as there is no contacts.matrix_file.")
        return scenario
    selection = Selection(encoding=scenario.region.encoding)
    table = InputTable(contacts.matrix_file, MATRIX_HEADINGS, selection=selection)
    merged = read_contacts(
        table, scenario, contacts.matrix_people, lambda: region.residents.sum(axis=1)
    )
    per_day, mixing = rates_and_mixing(merged)
    text = ", ".join(f"{age} {k:.3g}" for age, k in zip(scenario.ages, per_day, strict=True))
    table.note(f"replaces contacts.per_day and contacts.matrix; a day has {text}", "matrix_file")
    notes += table.notes
    return scenario.with_values(
        {"contacts.per_day": per_day.tolist(), "contacts.matrix": mixing.tolist()}
    )

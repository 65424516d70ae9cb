"""Reading the files that a scenario names."""

import functools
from pathlib import Path

from simulation.errors import InputError
from simulation.formats.doses import read_doses
from simulation.formats.files import check_readable
from simulation.formats.measures import read_measures
from simulation.formats.netcdf_state import read_state
from simulation.formats.regions import read_region
from simulation.formats.seeds import read_seeds
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.region import Region
from simulation.models.metapop.setup import Setup
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.geography import Geography
from simulation.scenario.interventions import Measure
from simulation.scenario.keys import entries

Stamp = tuple[tuple[int, int], ...]


def input_files(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key."""
    return {entry.key: entry.value for entry in entries(scenario) if isinstance(entry.value, Path)}


def stamp(*paths: Path | None) -> Stamp:
    """Changes whenever one of the files does, to key a cache with."""
    for path in filter(None, paths):
        check_readable(path, 1 << 62)
    return tuple((s.st_mtime_ns, s.st_size) for s in (path.stat() for path in paths if path))


@functools.lru_cache(maxsize=4)
def _region(geography: Geography, ages: tuple[str, ...], _: Stamp) -> Region:
    return read_region(geography, ages)


_state = functools.lru_cache(maxsize=4)(
    lambda path, ages, region, _: read_state(path, ages, region)
)


def load_setup(scenario: MetapopScenario) -> Setup:
    """A scenario with its files read and checked."""
    geography, initial, table = scenario.region, scenario.initial.file, scenario.rollout.table
    region = _region(geography, scenario.ages, stamp(geography.patches, geography.trips))
    state = None
    if initial and initial.suffix.lower() in (".nc", ".nc4", ".netcdf"):
        state = _state(initial, scenario.ages, region, stamp(initial))
    elif initial:
        state = read_seeds(initial, scenario, region)
    doses = read_doses(table, scenario) if table else {}
    notes = list(region.notes)
    if table and (early := [day for day in doses if day < 0]):
        notes.append(f"{table.name}: {len(early):,} rows are before day 0 and are left out.")
    if state is not None and (dead := state[COMPARTMENTS.index("D")].sum()):
        notes.append(f"Deaths include {dead:,.0f} from before day 0; infections count from day 0.")
    doses = {day: by_age for day, by_age in doses.items() if day >= 0}
    setup = Setup(scenario, region, state, _measures(scenario), doses, tuple(notes))
    setup.day_zero({})  # refuses seeds that do not fit now, and not later in a worker
    return setup


def _measures(scenario: MetapopScenario) -> dict[int, Measure]:
    confinement, by_day = scenario.confinement, dict[int, Measure]()
    from_table = read_measures(confinement.table, scenario) if confinement.table else []
    for measure in (*confinement.measures, *from_table):
        if by_day.setdefault(measure.day, measure) != measure:
            raise InputError(f"confinement: has two measures on day {measure.day}; keep one")
    return {day: by_day[day] for day in by_day if day >= 0 or confinement.hold_earlier}

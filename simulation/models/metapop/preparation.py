"""What is worked out once before a run: β from R0, and day 0 from a warm-up."""

import dataclasses
import functools
from dataclasses import dataclass, field

from simulation.models.metapop.detailed_run import advance_to
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.flows import Status
from simulation.models.metapop.layout import every_row
from simulation.models.metapop.reproduction import solve_beta
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.scenario.adjustment import Adjustment
from simulation.support.arrays import Floats, ratio
from simulation.support.frozen import frozen


def prepared(setup: Setup, engine: str) -> Setup:
    """A setup that the engine can run. Its disease keeps any `r0` beside the β that gives it."""
    Schedule(setup)  # refuses an unknown place now, and not later in a worker
    scenario = setup.scenario
    if scenario.disease.r0 is not None:
        disease = scenario.disease.model_copy(update={"beta": float(solve_beta(setup, {})[0])})
        scenario = scenario.model_copy(update={"disease": disease})
        setup = dataclasses.replace(setup, scenario=scenario)
    if not scenario.initial.warm_up_days:
        return setup
    contacts = scenario.contacts.model_copy(update={"changes": ()})
    unchanged = scenario.model_copy(update={"contacts": contacts, "adjustment": Adjustment()})
    undisturbed = Setup(unchanged, setup.region, setup.state, structure=setup.structure)
    disease = scenario.disease.model_copy(update={"escapes": ()})  # none comes before day 0
    sections = (disease, scenario.vaccine, scenario.clinical, contacts, scenario.initial)
    first = None if setup.state is None else setup.state.tobytes()
    state, shares = _warmed_up(
        _WarmUp((setup.structure, setup.region, *sections, first), undisturbed), engine
    )
    return dataclasses.replace(setup, state=state, stage_shares=shares)


@dataclass(frozen=True)
class _WarmUp:
    """Runs that differ only in their doses, measures and adjustment share a warm-up."""

    depends_on: tuple[object, ...]
    setup: Setup = field(compare=False)


@functools.lru_cache(maxsize=8)
def _warmed_up(warm_up: _WarmUp, engine: str) -> tuple[Floats, Floats]:
    setup = warm_up.setup
    first = -setup.scenario.initial.warm_up_days
    run = Engine(setup, every_row(setup.structure), (), engine=engine, day=first)
    for _ in advance_to(run, 0):
        pass
    state = run.state()
    people = dict(zip(setup.structure.compartments, state, strict=True))
    # Deaths count from day 0, and every patch keeps its people.
    people["S"][Status.WANED] += people["D"].sum(axis=0)
    people["D"][:] = 0
    by_stage = run.by_stage()
    return frozen(state), frozen(ratio(by_stage, by_stage.sum(axis=0)))

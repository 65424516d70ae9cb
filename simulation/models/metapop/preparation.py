"""What is worked out once before a run: β from R0, and day 0 from a warm-up."""

import dataclasses
import functools
from dataclasses import dataclass, field

from simulation.models.metapop.detailed_run import state_of
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.reproduction import solve_beta
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.scenario.adjustment import Adjustment
from simulation.support.arrays import Floats
from simulation.support.frozen import frozen


def prepared(setup: Setup) -> Setup:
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
    undisturbed = Setup(unchanged, setup.region, setup.state)
    sections = (scenario.disease, scenario.vaccine, scenario.clinical, contacts, scenario.initial)
    first = None if setup.state is None else setup.state.tobytes()
    state = _warmed_up(_WarmUp((setup.region, *sections, first), undisturbed))
    return dataclasses.replace(setup, state=state)


@dataclass(frozen=True)
class _WarmUp:
    """Runs that differ only in their doses, measures and adjustment share a warm-up."""

    depends_on: tuple[object, ...]
    setup: Setup = field(compare=False)


@functools.lru_cache(maxsize=8)
def _warmed_up(warm_up: _WarmUp) -> Floats:
    days = warm_up.setup.scenario.initial.warm_up_days
    engine = Engine(warm_up.setup, by_patch=True, day=-days)
    for _ in range(days):
        engine.advance([])
    state = state_of(engine)
    dead = state[COMPARTMENTS.index("D")]
    state[0, 2] += dead.sum(axis=0)  # deaths count from day 0, and every patch keeps its people
    dead[:] = 0
    return frozen(state)

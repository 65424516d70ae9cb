"""What is worked out once before a run: β from R0, and day 0 from a warm-up."""

import dataclasses
import functools
from dataclasses import dataclass, field

from simulation.models.adjustment import is_adjustment
from simulation.models.contact_cuts import varies_restriction
from simulation.models.metapop.detailed_run import advance_to
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.flows import Status
from simulation.models.metapop.layout import every_row
from simulation.models.metapop.reproduction import solve_beta
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values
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
    undisturbed = _undisturbed(setup)
    own = undisturbed.scenario
    sections = (own.disease, own.vaccine, own.clinical, own.contacts, own.initial)
    first = None if setup.state is None else setup.state.tobytes()
    state, shares = _warmed_up(
        _WarmUp((setup.structure, setup.region, *sections, first), undisturbed), engine
    )
    return dataclasses.replace(setup, state=state, stage_shares=shares)


def warmed_up_by_member(setup: Setup, varied: Values, engine: str) -> Setup:
    """A setup that has had no warm-up, after one for each member of a batch."""
    shaping = {
        key: values
        for key, values in varied.items()
        if not (is_adjustment(key) or varies_restriction(key))
    }
    run = _before_warm_up(_undisturbed(setup), shaping, engine)
    if run.is_undisturbed_batch:
        from simulation.models.metapop.compiled_batch import advance_days

        advance_days(run, 0)
    while run.day < 0:
        run.advance()
    state, shares = _day_zero(run)
    return dataclasses.replace(setup, state=state, stage_shares=shares)


def _undisturbed(setup: Setup) -> Setup:
    """A setup without what a warm-up lacks: all that changes contacts, and variants."""
    scenario = setup.scenario
    without = {
        "contacts": scenario.contacts.model_copy(update={"changes": ()}),
        "disease": scenario.disease.model_copy(update={"escapes": ()}),
        "adjustment": Adjustment(),
        **scenario.plan.removed(),
    }
    unchanged = scenario.model_copy(update=without)
    return Setup(unchanged, setup.region, setup.state, structure=setup.structure)


@dataclass(frozen=True)
class _WarmUp:
    """Runs that differ only in their doses, measures and adjustment share a warm-up."""

    depends_on: tuple[object, ...]
    setup: Setup = field(compare=False)


@functools.lru_cache(maxsize=8)
def _warmed_up(warm_up: _WarmUp, engine: str) -> tuple[Floats, Floats]:
    run = _before_warm_up(warm_up.setup, {}, engine)
    for _ in advance_to(run, 0):
        pass
    state, shares = _day_zero(run)
    return frozen(state[..., 0]), frozen(shares)


def _before_warm_up(setup: Setup, varied: Values, engine: str) -> Engine:
    first = -setup.scenario.initial.warm_up_days
    return Engine(setup, every_row(setup.structure), (), varied, engine=engine, day=first)


def _day_zero(run: Engine) -> tuple[Floats, Floats]:
    """The people at the end of a warm-up, and the share of them in each stage, both by member."""
    by_stage = run.by_stage()
    state = by_stage.sum(axis=0)
    shares = ratio(by_stage, state)
    people = dict(zip(run.setup.structure.compartments, state, strict=True))
    # Deaths count from day 0, and every patch keeps its people.
    people["S"][Status.WANED] += people["D"].sum(axis=0)
    people["D"][:] = 0
    return state, shares

"""What confinement measures really do, where the published formula surprises."""

import itertools
from collections.abc import Iterator

from simulation.models.metapop.contacts import habits
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.structure import COMPARTMENTS
from simulation.scenario.background import Measure
from simulation.support.notices import input_notices

_SURPRISE = 0.15  # by which the real cut in contacts may pass the measure's own


def _in_force(setup: Setup) -> list[Measure]:
    """The measures that confine anyone within the run, in order."""
    held = max((day for day in setup.measures if day < 0), default=0)
    days = sorted(day for day in setup.measures if held <= day < setup.scenario.days)
    return [setup.measures[day] for day in days if setup.measures[day].reduction]


def _contact_change(setup: Setup, measure: Measure) -> float:
    """The change in contacts a day, averaged over people."""
    people = setup.region.residents.sum(axis=1)
    usual = float(habits(setup.scenario, None)[1] @ people)
    return float(habits(setup.scenario, measure)[1] @ people) / usual - 1 if usual else 0.0


def measure_warnings(setup: Setup) -> Iterator[str]:
    """The first measure whose real change in contacts is far from what its figures suggest."""
    for measure in _in_force(setup):
        suggested = 1 - (1 - measure.reduction) * (1 - measure.distancing)
        change = _contact_change(setup, measure)
        if not suggested / 3 <= -change <= suggested + _SURPRISE:
            day = setup.scenario.day_name(measure.day)
            yield input_notices.surprising_measure(day, confined=measure.reduction, change=change)
            return


def measure_notes(setup: Setup) -> Iterator[str]:
    """How measures before day 0, and repeated ones, were applied."""
    in_force = _in_force(setup)
    shielded = setup.state is not None and setup.state[COMPARTMENTS.index("CH")].any()
    if in_force and in_force[0].day < 0 and 0 not in setup.measures and not shielded:
        yield input_notices.held_measure(setup.scenario.day_name(in_force[0].day))
    listed = setup.scenario.confinement.measures
    if dropped := sum(measure.day not in setup.measures for measure in listed):
        yield input_notices.dropped_measures(dropped)
    days = sorted(day for day in setup.measures if 0 <= day < setup.scenario.days)
    settings = [dict(setup.measures[day]) | {"day": 0} for day in days]
    if repeats := sum(a == b and a["reduction"] > 0 for a, b in itertools.pairwise(settings)):
        yield input_notices.repeated_measures(repeats)

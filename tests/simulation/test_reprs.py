import dataclasses
import functools
from collections.abc import Mapping

import simulation
from simulation.support.reprs import in_full
from tests.notebook_results import MAKERS, result


def reachable(value, seen):
    """Each object of ours that public attributes lead to."""
    if id(value) in seen or isinstance(value, type):
        return
    seen[id(value)] = value
    inner = []
    if type(value).__module__.startswith("simulation") and not isinstance(value, str):
        yield value
        names = [*getattr(value, "__dict__", ())]
        names += [
            name
            for name in dir(type(value))
            if not name.startswith(("_", "model_"))
            and isinstance(getattr(type(value), name), property | functools.cached_property)
        ]
        inner = [getattr(value, name) for name in names if not name.startswith("_")]
    if isinstance(value, Mapping):
        inner += value.values()
    elif isinstance(value, list | tuple):
        inner += value[:2]
    for one in inner:
        yield from reachable(one, seen)


def test_no_repr_is_long():
    spain = simulation.load_scenario("spain")
    grid = simulation.make_grid(spain, "1:200", "30", coverages="1%:90%:1%")
    roots = [*map(result, MAKERS), grid, spain.with_values(name="long\n" * 100)]
    assert not [one for one in map(repr, roots) if len(one) > 300 or "\n" in one]
    sizes = [(type(one).__name__, len(repr(one))) for one in reachable(dict(enumerate(roots)), {})]
    assert {"Run", "Patches", "Curve", "MetapopModel"} <= {name for name, _ in sizes}
    assert not {name for name, size in sizes if size > 800}


def test_lives_come_before_the_rebound_except_where_there_are_no_deaths():
    said = repr(result("run"))
    assert said.index("helps") < said.index("fewer deaths") < said.index("rebound")
    assert repr(simulation.simulate(simulation.load_scenario("sirs"))).startswith(
        "<Result 'sirs': rebound, next peak +"
    )


def test_a_repr_says_what_would_change_the_conclusion():
    def said(scenario, **values):
        return repr(simulation.simulate(scenario.with_values(values)))

    island = result("run").scenario
    assert "over the 2 beds" in said(island, capacity=2)
    assert "no doses given" in said(island, coverage=0)
    assert "the run ends before the next peak" in said(simulation.load_scenario("sirs"), days=170)
    assert "overloads if not repeated" in said(simulation.load_scenario("influenza"))
    assert "nothing meets the limits" in repr(result("optimum"))


def test_a_grid_keeps_the_text_that_names_its_sweeps_folder():
    grid = simulation.make_grid(simulation.load_scenario("sirs"), [1], [30], coverages=[0.1, 0.2])
    assert in_full(grid) == (
        "Grid(starts=(1,), durations=(30,), priorities=((),), more=(NumberAxis("
        "key='campaign.coverage', values=(0.1, 0.2), whole=False, refinement=1.0, chosen=False),), "
        "search=None)"
    )
    longer = dataclasses.replace(grid, starts=tuple(range(100)))
    assert str(longer.starts) in in_full(longer)

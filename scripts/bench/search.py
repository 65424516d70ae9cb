"""How much of a front an adaptive search finds, against grids, and how its time grows."""

import resource
from pathlib import Path

import numpy as np

import simulation
from scripts.bench import report
from simulation.search.fronts import hypervolume

SEEDS = (0, 1, 2)
TARGETS = {1000: 1.0, 2500: 1.04}  # of the full grid's hypervolume, by budget
SIXTEEN_AGES = range(0, 80, 5)


def _search(scenario: simulation.Scenario, budget: int, seed: int = 0) -> simulation.Sweep:
    return simulation.sweep(scenario, simulation.make_grid(scenario, budget=budget, seed=seed))


def _disagreement(sweep: simulation.Sweep) -> float:
    """The most that a change differs when some rows of the front are run singly."""
    front = sweep.front()
    return max(
        abs(change - float(row[f"{name}_change"]))
        for row in front[:: max(len(front) // 5, 1)]
        for name, change in simulation.simulate(sweep.scenario_for(row)).change.items()
        if change is not None
    )


def against_the_grid(scenario: simulation.Scenario) -> None:
    grid = simulation.sweep(scenario)
    whole = hypervolume(grid.points())
    for budget, target in TARGETS.items():
        for seed in SEEDS:
            found = _search(scenario, budget, seed)
            area = hypervolume(found.points())
            against = f"the grid of {len(grid.rows):,}; singly within {_disagreement(found):.0e}"
            report(
                f"{budget:,} runs, seed {seed}",
                f"{area:.5f}",
                area / whole,
                against,
                f">= {target}",
            )


def many_ages(scenario: simulation.Scenario) -> None:
    count = len(scenario.ages)
    simple = [*np.eye(count).tolist(), [1.0] * count]
    grid = simulation.sweep(scenario, simulation.make_grid(scenario, priorities=simple))
    whole = hypervolume(grid.points())
    for seed in SEEDS:
        area = hypervolume(_search(scenario, 5000, seed).points())
        against = f"all {len(grid.rows):,} one-group and uniform strategies"
        report(
            f"{count} ages, 5,000 runs, seed {seed}", f"{area:.5f}", area / whole, against, "> 1"
        )


def growth(scenario: simulation.Scenario) -> None:
    """CPU time of the main process and its workers, which a busy machine disturbs least."""

    def spent() -> float:
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in usages)

    seconds = []
    for budget in (2500, 25_000):
        before = spent()
        _search(scenario, budget)
        seconds.append(spent() - before)
    against = f"the {seconds[0]:.1f} s of 2,500 runs"
    report("10x the budget", f"{seconds[1]:.1f} s CPU", seconds[1] / seconds[0], against, "<= 12")


def main(region: Path | None) -> None:
    spain = simulation.load_scenario("spain", region)
    against_the_grid(spain)
    growth(spain)
    many_ages(simulation.load_scenario("spain", region, ages=SIXTEEN_AGES))

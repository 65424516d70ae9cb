"""A sweep that is ready to run: its model, its grid, and what follows from them."""

import functools
import hashlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from simulation.models import Model
from simulation.scenario import Scenario
from simulation.search.evaluate import check_goals, require_doses, searched_scenario, strategy_model
from simulation.search.grid import Grid
from simulation.search.sweep_warnings import coarse_priorities
from simulation.search.variants import Baseline, Variants
from simulation.support.messages import Message
from simulation.support.notices import search_notices
from simulation.support.reprs import in_full

SWEPT = tuple(f"campaign.{name}" for name in ("enabled", "start", "duration", "priority"))
_LONG_SECONDS = 600


@dataclass(frozen=True)
class SweepPlan:
    """A sweep before it runs: its model and its grid."""

    model: Model[Any]
    grid: Grid

    @classmethod
    def of(cls, scenario: Scenario, grid: Grid, engine: str = "auto") -> "SweepPlan":
        """Read the scenario's files, and refuse a sweep that could show nothing."""
        largest = {axis.key: max(axis.values) for axis in grid.more if axis.sets_doses}
        if not grid.restricts or grid.vaccinates:
            require_doses(scenario.with_values(largest))
        model = strategy_model(searched_scenario(scenario, grid.choices.axes), engine, grid.keys)
        for axis in grid.more:
            if scenario.plan.section_of(axis.key):  # refuses an unknown place now, not in a worker
                model.with_values({axis.key: axis.values[0]})
        plan = cls(model, grid)
        if grid.search and grid.search.objectives:
            for assumed in grid.assumptions:
                check_goals(plan.variant(assumed), grid.search.objectives)
        return plan

    @functools.cached_property
    def variants(self) -> Variants:
        """The model of each assumption with its baseline run, ready to be sent to the workers."""
        variants = Variants(self.model)
        axes = self.model.scenario.plan.assumptions({one.key: one.values for one in self.grid.more})
        for values in itertools.product(*axes.values()):
            fixed = dict(zip(axes, values, strict=True))
            _ = variants.model(fixed).baseline_run
        return variants

    def variant(self, assumed: dict[str, float]) -> Model[Any]:
        """The model whose baseline is that of one of the grid's assumptions."""
        return self.variants.model(self.model.scenario.plan.assumptions(assumed))

    @functools.cached_property
    def baselines(self) -> tuple[Baseline, ...]:
        """The baseline under each of the grid's assumptions."""
        first = min(self.grid.starts)
        return tuple(Baseline.of(self.variant(one), first) for one in self.grid.assumptions)

    @property
    def later_wave(self) -> bool:
        """Whether the baseline has a later wave under every assumption."""
        return all(baseline.later_wave for baseline in self.baselines)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The objectives that an adaptive search minimises."""
        return self.grid.objectives(self.model.scenario, self.later_wave)

    @property
    def identity(self) -> str:
        """A short hash of the model and the grid, by which the same sweep is resumed."""
        shared = {k: v for k, v in self.model.fingerprint().items() if not k.startswith(SWEPT)}
        return hashlib.sha256(in_full((shared, self.grid)).encode()).hexdigest()[:6]

    def seconds(self, workers: int) -> float:
        """A rough estimate of the seconds that the sweep takes on so many workers."""
        if not self.grid.search:
            return 1 + len(self.grid) * self.model.seconds_a_run / workers
        # A search's batches are narrow, and only a few can run at once.
        at_once = min(workers, 2 * len(self.grid.assumptions))
        return 3 + 3 * len(self.grid) * self.model.seconds_a_run / at_once

    def advice(self, workers: int) -> Iterator[Message]:
        """Why an adaptive search would serve better than this grid, if it would."""
        yield from coarse_priorities(self.grid)
        if not self.grid.search and self.seconds(workers) > _LONG_SECONDS:
            yield search_notices.large_grid(len(self.grid))

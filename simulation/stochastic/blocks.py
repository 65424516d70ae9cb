"""Replicates are run in blocks, each with a seed of its own, on whichever worker is free."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import SeedSequence

from simulation.compare import baseline_comparison
from simulation.errors import InputError
from simulation.models import Model, remembered_run
from simulation.models.values import Values, member_count
from simulation.outcomes.pair_verdict import Pair, PairJudge
from simulation.stochastic.ensemble import Ensemble
from simulation.support.arrays import Ints, Mask
from simulation.support.frozen import FrozenDict, frozen_arrays

MOST_REPLICATES = 100_000
MOST_KEPT = 120_000_000  # daily values, which take four bytes each
_KEPT_SERIES = ("cases", "icu", "deaths")


@dataclass(frozen=True)
class Block:
    """The replicates that a worker has run together. Arrays are (replicate, day)."""

    pairs: list[Pair]
    paths: Mapping[str, Ints]
    empty: Mapping[str, Mask]  # whether nobody is infected, for the `run` and the `baseline`


@dataclass(frozen=True)
class Experiment:
    """All that a worker needs to run a scenario's replicates.

    `draws` holds a fit's parameter values by key. With them, a block is one replicate under a draw
    of its own.
    """

    model: Model[Any]
    seed: int
    block_size: int  # replicates
    draws: Values

    def run(self, number: int) -> Block:
        """Run one block, always whole, so that no replicate depends on how many were asked for."""
        model = self.model
        if self.draws:
            row = number % member_count(self.draws)
            model = model.with_values({key: float(one[row]) for key, one in self.draws.items()})
        comparison = baseline_comparison(model, model.baseline_run.tally)
        judge = PairJudge(comparison, remembered_run(model).tally, model.thresholds.one_person)
        run, baseline = model.run_replicates(
            self.block_size, SeedSequence(self.seed, spawn_key=[number])
        )
        return Block(
            judge.pairs(run, baseline),
            {**run.series, **{f"baseline_{name}": one for name, one in baseline.series.items()}},
            {"run": run.infected == 0, "baseline": baseline.infected == 0},
        )


def check_replicate_count(replicates: int, models: Sequence[Model[Any]] = ()) -> None:
    """Refuse a number of replicates that is out of range, or whose paths would not fit."""
    if not 1 <= replicates <= MOST_REPLICATES:
        raise InputError(
            f"replicates: {replicates:,} is out of range; use 1 to {MOST_REPLICATES:,}"
        )
    each = sum(
        2 * len(set(_KEPT_SERIES) & set(model.series)) * (model.scenario.days + 1)
        for model in models
    )
    if replicates * each > MOST_KEPT:
        raise InputError(
            f"replicates: {replicates:,} would keep {replicates * each:,} daily values, and the "
            f"limit is {MOST_KEPT:,}; use at most {MOST_KEPT // each:,} replicates, or fewer days"
        )


class EnsembleBuilder:
    """Puts an experiment's blocks in order as they arrive, and makes an ensemble of them."""

    def __init__(self, experiment: Experiment, wanted: int, warnings: tuple[str, ...]) -> None:
        self._experiment = experiment
        self._wanted = wanted
        self._warnings = warnings
        self._waiting: dict[int, Block] = {}
        self._pairs: list[Pair] = []
        self._paths: dict[str, Any] = {}
        self._empty: dict[str, Any] = {"run": 0, "baseline": 0}

    @property
    def done(self) -> int:
        """How many replicates are in order so far.

        A block that finishes early waits for those before it. Extinctions are quick to run, so they
        would otherwise be too common among the first replicates.
        """
        return len(self._pairs)

    def missing(self) -> range:
        """The numbers of the blocks that are still to run."""
        block_size = self._experiment.block_size
        last = (self._wanted - 1) // block_size
        return range(self.done // block_size, last + 1) if self.done < self._wanted else range(0)

    def resume(self, earlier: Ensemble) -> None:
        """Begin with the replicates of an ensemble of the same experiment."""
        self._store(earlier.paths)
        self._pairs += earlier.pairs
        self._empty = dict(earlier.empty_days)

    def add(self, number: int, block: Block) -> None:
        """Take a finished block. Blocks may arrive in any order."""
        block_size = self._experiment.block_size
        self._waiting[number] = block
        while ready := self._waiting.pop(self.done // block_size, None):
            first = self.done % block_size
            members = slice(first, first + self._wanted - self.done)
            self._store({name: paths[members] for name, paths in ready.paths.items()})
            self._pairs += ready.pairs[members]
            for side, empty in ready.empty.items():
                self._empty[side] = self._empty[side] + empty[members].sum(axis=0)

    def _store(self, paths: Mapping[str, Any]) -> None:
        for name, rows in paths.items():
            if name not in self._paths:
                self._paths[name] = np.empty((self._wanted, rows.shape[1]), np.uint32)
            if rows.max() > np.iinfo(self._paths[name].dtype).max:
                self._paths[name] = self._paths[name].astype(np.uint64)
            self._paths[name][self.done : self.done + len(rows)] = rows

    def ensemble(self) -> Ensemble:
        """The ensemble of the replicates that are done so far."""
        experiment = self._experiment
        return Ensemble(
            experiment.model.scenario,
            experiment.seed,
            tuple(self._pairs),
            frozen_arrays({name: paths[: self.done] for name, paths in self._paths.items()}),
            FrozenDict(frozen_arrays(self._empty)),
            experiment.model.thresholds.one_person,
            member_count(experiment.draws) if experiment.draws else 0,
            self._warnings,
        )

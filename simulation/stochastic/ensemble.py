"""A scenario's replicates, and the probabilities, means and quantiles that summarise them."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from simulation.compare import simulate
from simulation.outcomes.assessment import Assessment, Effect, is_large_rebound
from simulation.outcomes.headline import lives_and_beds
from simulation.outcomes.pair_verdict import Pair, Side
from simulation.outcomes.verdict import VERDICTS
from simulation.results.result import daily_table
from simulation.scenario import Scenario
from simulation.scenario.keys import plain
from simulation.stochastic.proportions import (
    Outlook,
    Proportion,
    beyond_noise,
    mean_differs_from_zero,
    outlook,
)
from simulation.support.arrays import Floats
from simulation.support.frames import frame
from simulation.support.frozen import FrozenDict, frozen_arrays
from simulation.support.messages import Message
from simulation.support.notices import run_notices
from simulation.support.reprs import counted, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

QUANTILES = {"low": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "high": 0.975}
Spread = Mapping[str, float | None]  # median, low and high
_SORTED_AT_ONCE = 1_000_000  # values, so that quantiles need no second copy of the paths


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Replicates of a scenario in whole people, each beside its own baseline.

    Attributes:
        scenario: What was run.
        seed: With the scenario, it fixes every replicate.
        replicates: The number of replicates.
        rebound_probability: The share whose verdict is a rebound.
        extinction_probability: The share in which the disease dies out before the next wave.
        baseline_extinction_probability: The share of baselines in which it dies out.
        odds: These and other shares by name, each with its `count`, `share` and 95% `interval`.
        outlook: What the shares allow one to say, such as `dies_out` or `rebound_likely`.
        assessment: What the campaign does to lives and beds, on average.
        change: The `median`, `low` and `high` of run / baseline - 1, by outcome.
        mean: The runs' mean, by outcome.
        quantiles: By series and then by `low`, `q25`, `median`, `q75` and `high`, a value a day.
        paths: People as (replicate, day), by series. A baseline's name begins with `baseline_`.
        warnings: What to know before trusting the figures.

    Example:
        >>> scenario = simulation.load_scenario("sirs").with_values(population=20_000, days=150)
        >>> ensemble = simulation.run_replicates(scenario, 20, workers=1)
        >>> ensemble.paths["cases"].shape
        (20, 151)
    """

    scenario: Scenario
    seed: int
    pairs: Sequence[Pair] = field(repr=False)
    paths: Mapping[str, NDArray[np.unsignedinteger[Any]]] = field(repr=False)
    # For the `run` and the `baseline`: how many replicates have nobody infected, by day.
    empty_days: Mapping[str, NDArray[np.int64]] = field(repr=False)
    one_person: float = 1.0  # in the unit of the model's series
    draws: int = 0  # the number of a fit's draws, which the replicates take in turn
    fit_warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        size = counted(self.replicates, "replicate")
        lives = f"on average, {lives_and_beds(self.scenario, self.effect)}"
        if self.outlook == "no_doses":
            lives = "no doses given"
        # Luck alone makes up to half of the replicates rebound, so the share needs its outlook.
        peak = f"rebound in {self.rebound_probability:.0%} (outlook: {self.outlook})"
        parts = (peak, lives) if self.effect.is_ranked_by_peak else (lives, peak)
        gone = f"dies out in {self.extinction_probability:.0%}"
        return tagged(self, size, *parts, gone, name=self.scenario.name)

    @property
    def replicates(self) -> int:
        """The number of replicates."""
        return len(self.pairs)

    def _proportion(self, happened: Iterable[bool]) -> Proportion:
        return Proportion(sum(happened), self.replicates)

    @functools.cached_property
    def verdicts(self) -> Mapping[str, Proportion]:
        """The proportion of replicates that get each verdict."""
        return FrozenDict(
            {
                name: self._proportion(pair.verdict == name for pair in self.pairs)
                for name in VERDICTS
            }
        )

    @functools.cached_property
    def proportions(self) -> Mapping[str, Proportion]:
        """Each estimated probability, named by its JSON key without `_probability`."""
        pairs = self.pairs
        return FrozenDict(
            rebound=self.verdicts["rebound"],
            large_rebound=self._proportion(
                is_large_rebound(pair.verdict, pair.change["next_peak"]) for pair in pairs
            ),
            extinction=self._proportion(pair.run.extinct for pair in pairs),
            baseline_extinction=self._proportion(pair.baseline.extinct for pair in pairs),
            reverse=self._proportion(pair.reverse for pair in pairs),
            reintroduction=self._proportion(pair.run.brought_back for pair in pairs),
            baseline_reintroduction=self._proportion(pair.baseline.brought_back for pair in pairs),
            final_extinction=Proportion(int(self.empty_days["run"][-1]), len(pairs)),
            baseline_final_extinction=Proportion(int(self.empty_days["baseline"][-1]), len(pairs)),
        )

    @property
    def odds(self) -> Mapping[str, Proportion]:
        """The `proportions`, under their released name. They are probabilities, and not ratios."""
        return self.proportions

    @property
    def rebound_probability(self) -> float:
        """The share of replicates whose verdict is a rebound."""
        return self.proportions["rebound"].share

    @property
    def extinction_probability(self) -> float:
        """The share of replicates in which the disease dies out before the next wave."""
        return self.proportions["extinction"].share

    @property
    def baseline_extinction_probability(self) -> float:
        """The share of baselines in which the disease dies out before the next wave."""
        return self.proportions["baseline_extinction"].share

    @property
    def beyond_noise(self) -> bool:
        """Whether higher and lower next peaks differ in number, by a sign test at 5%."""
        return beyond_noise(self.proportions["rebound"].count, self.proportions["reverse"].count)

    @property
    def outlook(self) -> Outlook:
        """The conclusion that the probabilities support, such as `rebound_likely`."""
        return outlook(self.verdicts, self.proportions["extinction"], self.proportions["reverse"])

    @functools.cached_property
    def change(self) -> Mapping[str, Spread]:
        """The median and 95% interval of run / baseline - 1, by outcome.

        Pairs in which a change is not defined are left out. A figure is None if no pair is left, or
        if it is a rise from zero.
        """
        names = self.pairs[0].change
        return FrozenDict(
            {n: _median_and_interval(pair.change[n] for pair in self.pairs) for n in names}
        )

    @functools.cached_property
    def incomparable(self) -> frozenset[str]:
        """The outcomes whose change is defined in no pair, because there is no later wave."""
        pairs = self.pairs
        return frozenset(n for n in self.change if all(math.isnan(one.change[n]) for one in pairs))

    @functools.cached_property
    def rebound_change(self) -> Spread:
        """The median and 95% interval of the next peak's change, over the pairs that rebound."""
        return _median_and_interval(
            pair.change["next_peak"] for pair in self.pairs if pair.verdict == "rebound"
        )

    @functools.cached_property
    def mean(self) -> Mapping[str, float]:
        """The runs' mean outcomes."""
        return _means([pair.run for pair in self.pairs])

    @functools.cached_property
    def baseline_mean(self) -> Mapping[str, float]:
        """The baselines' mean outcomes."""
        return _means([pair.baseline for pair in self.pairs])

    @functools.cached_property
    def effect(self) -> Effect:
        """The mean outcomes. A difference that sampling error could make counts as no change."""
        figures = {}
        for name in self.change:
            gaps = [pair.run.figures[name] - pair.baseline.figures[name] for pair in self.pairs]
            figures[name] = (self.mean if mean_differs_from_zero(gaps) else self.baseline_mean)[
                name
            ]
        baseline = self.baseline_mean
        change = {n: figures[n] / baseline[n] - 1 if baseline[n] else None for n in figures}
        usual = max(VERDICTS, key=lambda name: self.verdicts[name].count)
        return Effect(figures, baseline, change, usual, self.scenario.days)

    @property
    def assessment(self) -> Assessment:
        """What the campaign does to lives and beds, on average."""
        return self.effect.assessment

    @functools.cached_property
    def lower_burden(self) -> Proportion:
        """The proportion of runs with fewer deaths than their baseline, or for SIRS infections."""
        name = self.effect.burden
        return self._proportion(
            one.run.figures[name] < one.baseline.figures[name] for one in self.pairs
        )

    @functools.cached_property
    def quantiles(self) -> Mapping[str, Mapping[str, Floats]]:
        """Daily quantiles by series, in the model's unit: people, or for SIRS shares."""
        found = {}
        for name, paths in self.paths.items():
            parts = np.array_split(paths, min(paths.size // _SORTED_AT_ONCE + 1, paths.shape[1]), 1)
            rows = np.hstack([np.quantile(part, list(QUANTILES.values()), 0) for part in parts])
            found[name] = frozen_arrays(dict(zip(QUANTILES, rows * self.one_person, strict=True)))
        return FrozenDict(found)

    def precomputed(self) -> "Ensemble":
        """This ensemble with its slow summaries cached, so that a screen need not wait for them."""
        for name in ("quantiles", "change", "beyond_noise", "effect"):
            getattr(self, name)
        return self

    def path(self, name: str, replicate: int) -> Floats:
        """One replicate's daily series, in the model's unit."""
        return np.asarray(self.paths[name][replicate] * float(self.one_person))

    def examples(self, count: int) -> list[int]:
        """The numbers of a few replicates to draw, evenly spaced by the rank of their next peak."""
        order = np.argsort([pair.run.next_peak for pair in self.pairs], kind="stable")
        places = (np.linspace(QUANTILES["low"], QUANTILES["high"], count) * len(order)).astype(int)
        return list(dict.fromkeys(order[places].tolist()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before trusting the figures."""
        return (*self.fit_warnings, *self._own_warnings())

    def _own_warnings(self) -> Iterator[Message]:
        total = self.replicates
        if cut := self.verdicts["too_short"].count:
            yield run_notices.too_short_for_some(cut, total, "replicates")
        if 0 < (empty := int(self.empty_days["run"][0])) < total:
            yield run_notices.no_first_case(empty, total)
        gone = self.proportions["extinction"].count
        if gone and plain(self.scenario).get("disease", {}).get("imports"):
            yield run_notices.yet_to_return(gone)
        if 0 < self.draws < total:
            yield run_notices.draws_reused(self.draws, total)

    def to_json(self) -> dict[str, Any]:
        """What `rebound run --replicates` adds under `chance`."""
        return {
            "replicates": self.replicates,
            "seed": self.seed,
            "outlook": self.outlook,
            **{f"{name}_probability": one.share for name, one in self.proportions.items()},
            "intervals": {
                f"{name}_probability": dict(zip(("low", "high"), one.interval, strict=True))
                for name, one in self.proportions.items()
            },
            "fewer_deaths_probability": self.lower_burden.share,
            "beyond_noise": self.beyond_noise,
            "verdicts": {name: one.share for name, one in self.verdicts.items()},
            "change": self.change,
            "rebound_change": self.rebound_change,
            "mean": self.mean,
            "baseline_mean": self.baseline_mean,
            "assessment": self.assessment,
        }

    def to_frame(self) -> "DataFrame":
        """A row a day, with the columns of `rebound run --replicates N --out FILE.csv`."""
        return frame(daily_table(simulate(self.scenario)) | self.quantile_columns())

    def quantile_columns(self) -> dict[str, Floats]:
        """A row a day: each series' quantiles, and the share of replicates with nobody infected."""
        columns = {
            f"{name}_{part}": values
            for name, quantiles in self.quantiles.items()
            for part, values in quantiles.items()
        }
        columns["nobody_infected"] = self.empty_days["run"] / self.replicates
        columns["baseline_nobody_infected"] = self.empty_days["baseline"] / self.replicates
        return columns


def _median_and_interval(changes: Iterable[float]) -> Spread:
    """The median and 95% interval of the changes that are defined.

    Each is a value of the sample, since one cannot interpolate towards an infinite change.
    """
    defined = [change for change in changes if not math.isnan(change)] or [math.inf]
    names = ("median", "low", "high")
    figures = np.quantile(defined, [QUANTILES[name] for name in names], method="inverted_cdf")
    finite = (value if math.isfinite(value) else None for value in figures.tolist())
    return FrozenDict(zip(names, finite, strict=True))


def _means(sides: list[Side]) -> Mapping[str, float]:
    means = {name: np.mean([side.figures[name] for side in sides]) for name in sides[0].figures}
    means["doses_given"] = np.mean([side.doses_given for side in sides])
    return FrozenDict({name: float(value) for name, value in means.items()})

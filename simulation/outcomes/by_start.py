"""A campaign's outcomes against its start day, and what they say about when to start."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simulation.outcomes.verdict import Verdict
from simulation.scenario import Scenario

_RAISED = 0.001  # of the highest peak: more is no better than a rebound
_WORTHWHILE = 0.05  # of the baseline's burden: a rebound that spares so much more is pointed out


@dataclass(frozen=True)
class Timing:
    """One campaign, started on each of many days.

    Attributes:
        scenario: What was run, with its own start.
        starts: The days that were tried, rising.
        verdicts: The verdict of each start.
        change: By outcome, each start's run / baseline - 1, or None where that has no meaning.
        peak: The outcome that stands for the peak: `highest` where the baseline has no later
            wave, and otherwise `next_peak`.
        burden: The outcome that is weighed against it: `deaths`, or else `infections`.
        unused: The share of each start's doses that nobody takes.
        last_wave_from: The first start that acts on the run's last wave, if another could be due
            after the run. From then on, a campaign's rebound would not be seen.

    Example:
        >>> found = simulation.timing(simulation.load_scenario("spain"), "40,80,120,200")
        >>> found.rebound_starts, found.best("next_peak")
        (((80, 120),), 200)
    """

    scenario: Scenario
    starts: tuple[int, ...]
    verdicts: tuple[Verdict, ...]
    change: Mapping[str, tuple[float | None, ...]]
    peak: str
    burden: str
    unused: tuple[float, ...]
    last_wave_from: int | None = None

    @property
    def rebound_starts(self) -> tuple[tuple[int, int], ...]:
        """The first and last of each unbroken stretch of starts that rebound."""
        return self._stretches([verdict == "rebound" for verdict in self.verdicts])

    @property
    def undecided_starts(self) -> tuple[tuple[int, int], ...]:
        """Likewise, the starts whose next peak falls after the run."""
        return self._stretches([verdict == "too_short" for verdict in self.verdicts])

    @property
    def safe_starts(self) -> tuple[tuple[int, int], ...]:
        """Likewise, those shown to give doses and raise neither the next peak nor the highest."""
        return self._stretches(self._safe)

    @property
    def unproven_starts(self) -> tuple[tuple[int, int], ...]:
        """Likewise, those that would be safe, but that a rebound could follow after the run."""
        return self._stretches(self._unproven)

    @property
    def unproven_from(self) -> int | None:
        """The first of those, if there is one."""
        return next((first for first, _ in self.unproven_starts), None)

    @functools.cached_property
    def _harmless(self) -> list[bool]:
        """As far as the run goes."""
        return [
            verdict in ("no_rebound", "no_later_wave") and (highest or 0) <= _RAISED
            for verdict, highest in zip(self.verdicts, self.change["highest"], strict=True)
        ]

    @functools.cached_property
    def _unproven(self) -> list[bool]:
        since = math.inf if self.last_wave_from is None else self.last_wave_from
        pairs = zip(self.starts, self._harmless, strict=True)
        return [harmless and start >= since for start, harmless in pairs]

    @functools.cached_property
    def _safe(self) -> list[bool]:
        pairs = zip(self._harmless, self._unproven, strict=True)
        return [harmless and not unproven for harmless, unproven in pairs]

    def _stretches(self, chosen: list[bool]) -> tuple[tuple[int, int], ...]:
        found = []
        pairs = zip(self.starts, chosen, strict=True)
        for inside, group in itertools.groupby(pairs, lambda pair: pair[1]):
            days = [day for day, _ in group]
            if inside:
                found.append((days[0], days[-1]))
        return tuple(found)

    def change_at(self, start: int, outcome: str) -> float | None:
        """An outcome's change for one of the starts."""
        return self.change[outcome][self.starts.index(start)]

    def best(self, outcome: str) -> int | None:
        """The safe start with the least of an outcome. None if no safe start lowers it."""
        rows = zip(self.change[outcome], self.starts, self._safe, strict=True)
        lower = [(change, day) for change, day, safe in rows if safe and change and change < 0]
        return min(lower)[1] if lower else None

    @property
    def mildest_rebound(self) -> int | None:
        """The start that rebounds least, if any does."""
        return self._best_rebound("next_peak")

    @property
    def worthwhile_rebound(self) -> int | None:
        """The start that rebounds with the least burden, if that is well below any safe start's."""
        day = self._best_rebound(self.burden)
        if day is None or not self.safe_starts:
            return None
        best = self.best(self.burden)
        if_safe = 0 if best is None else self.change_at(best, self.burden) or 0
        return day if (self.change_at(day, self.burden) or 0) < if_safe - _WORTHWHILE else None

    def _best_rebound(self, outcome: str) -> int | None:
        rows = zip(self.change[outcome], self.starts, self.verdicts, strict=True)
        found = [(change, day) for change, day, verdict in rows if change and verdict == "rebound"]
        return min(found)[1] if found else None

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures."""
        said = []
        total = len(self.starts)
        if short := self.verdicts.count("too_short"):
            said.append(
                f"For {short} of {total} starts the run ends before the next peak, so they have "
                "no verdict. Run more days."
            )
        if (day := self.unproven_from) is not None:
            said.append(
                f"Starts from {self.scenario.day_name(day)} on act on the last wave of "
                "the run, so a rebound in the wave after it would not be seen. Run more days."
            )
        if (day := self.worthwhile_rebound) is not None:
            said.append(
                f"Avoiding a rebound has a price: starting on {self.scenario.day_name(day)} "
                f"rebounds, but leaves fewer {self.burden} than any safe start."
            )
        if wasteful := sum(share > 0.05 for share in self.unused):
            said.append(
                f"{wasteful} of {total} starts leave over 5% of the doses unused, and up to "
                f"{max(self.unused):.0%}, so the starts differ in doses given as well."
            )
        return said

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound timing --json` prints."""
        start_date = self.scenario.start_date
        return {
            "scenario": self.scenario.name,
            "model": self.scenario.model,
            "start_date": start_date and start_date.isoformat(),
            "start": self.scenario.campaign.start,
            "starts": list(self.starts),
            "change": {name: list(values) for name, values in self.change.items()},
            "verdicts": list(self.verdicts),
            "rebound_starts": [list(pair) for pair in self.rebound_starts],
            "safe_starts": [list(pair) for pair in self.safe_starts],
            "unproven_starts": [list(pair) for pair in self.unproven_starts],
            "unproven_from": self.unproven_from,
            "best": {name: self.best(name) for name in self.change},
            "warnings": self.warnings,
        }


def apart_from_the_start(scenario: Scenario) -> Scenario:
    """What a scan depends on. Scenarios for which this is equal can share one."""
    campaign = scenario.campaign.model_copy(update={"start": 0, "enabled": True})
    return scenario.model_copy(update={"campaign": campaign})

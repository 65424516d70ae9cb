"""What a single run leaves unsaid: a longer run, a yearly programme, and single patches."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from simulation.outcomes.assessment import Effect
from simulation.support.messages import Message
from simulation.support.notices import run_notices
from simulation.support.reprs import fields_in_brief


@dataclass(frozen=True)
class LocalRebounds:
    """`count` of `total` patches rebound. `largest` is None for a rise from next to nothing."""

    count: int
    total: int
    largest: float | None


@dataclass(frozen=True)
class FollowUp:
    """Further figures for one run. They take more runs, so a live screen shows them a little later.

    Attributes:
        longer: The same plan over twice the days.
        yearly: For a single campaign against a seasonal disease, that campaign repeated every year.
        local: The patches that rebound, where the whole region does not, or only slightly.
        alone: Where a plan has several interventions, the effect of each without the others.
    """

    longer: Effect
    yearly: Effect | None = None
    local: LocalRebounds | None = None
    alone: Mapping[str, Effect] = field(default_factory=dict)

    __repr__ = fields_in_brief

    def turns_adverse(self, run: Effect) -> bool:
        """Whether the longer run harms or overloads in a way that the `run` does not show."""
        worse = self.longer.assessment not in (run.assessment, "helps", "little_effect")
        return worse and run.assessment != "harms"

    def hides_rebound(self, run: Effect) -> bool:
        """Whether a rebound that is more than slight falls after the last day of the `run`."""
        return self.longer.is_large_rebound and not run.is_large_rebound

    def warnings(self, run: Effect) -> Iterator[Message]:
        """Warnings of harm or a rebound that only the longer run shows."""
        longer = self.longer
        if self.turns_adverse(run):
            outcome = longer.burden if longer.assessment == "harms" else longer.load
            name = outcome if outcome == longer.burden else "highest load"
            rise = longer.change[outcome] or 0
            yield run_notices.harm_later(longer.days, longer.assessment, name, rise)
        elif self.hides_rebound(run):
            yield run_notices.rebound_later(longer.days)

    def to_json(self) -> dict[str, Any]:
        """The keys that the follow-up adds to `rebound run --json`."""
        return {
            "longer_run": summary_json(self.longer),
            "yearly": self.yearly and summary_json(self.yearly),
            "local_rebounds": self.local and dataclasses.asdict(self.local),
            "alone": {name: summary_json(effect) for name, effect in self.alone.items()},
        }


def summary_json(effect: Effect) -> dict[str, Any]:
    """An effect as JSON."""
    return {
        "days": effect.days,
        "assessment": effect.assessment,
        "verdict": effect.verdict,
        "change": dict(effect.change),
    }

"""The settings of the sweep view, and the sweep that they describe."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rebound_tui.app.dialogs.path import expanded
from rebound_tui.app.document import file_stem
from rebound_tui.app.widgets.form import Row
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import axis_words
from simulation import Grid, make_grid
from simulation.models import model_type
from simulation.parallel.pool import MAX_WORKERS, worker_count
from simulation.scenario import Scenario
from simulation.scenario.fields import Whole
from simulation.search.caps import split_caps
from simulation.search.grid_making import DEFAULT_BUDGET, DEFAULT_PRIORITY_STEP
from simulation.search.plan import SweepPlan
from simulation.search.varied import split_pairs, split_varied
from simulation.support.messages import as_message

METHODS = ("adaptive", "grid")
_RANGES = "FIRST:LAST:STEP, or a list."
_FLAGS = {
    "budget": "--budget",
    "seed": "--seed",
    "starts": "--starts",
    "durations": "--durations",
    "step": "--priority-step",
    "coverages": "--coverages",
}


def _method(scenario: Scenario, values: dict[str, str]) -> str:
    """The method of a sweep. Without priorities, a whole grid is exact and as quick as a search."""
    return values.get("method") or ("adaptive" if scenario.ages else "grid")


def rows(scenario: Scenario, values: dict[str, str], grid: Grid | None = None) -> list[Row]:
    """The settings of the chosen method. Their defaults are those of the headless command."""
    adaptive = _method(scenario, values) == "adaptive"
    starts = f"{grid.starts[0]}:{grid.starts[-1]}" if grid else ""
    usual = model_type(scenario).default_durations
    durations = f"{usual[0]}:{usual[-1]}:{1 if adaptive else usual.step}".removesuffix(":1")
    coverage = numbers.share(scenario.campaign.doses_per_head)
    found = [
        Row(
            "method",
            "Method",
            _method(scenario, {}),
            "",
            "adaptive tries more strategies near the best ones. grid tries them all.",
        ),
        Row("budget", "Most runs", str(DEFAULT_BUDGET), "", "More runs find better strategies."),
        Row(
            "starts",
            "Starts",
            starts or "automatic",
            "",
            f"Start days: {_RANGES} Blank runs to the second peak.",
            text=starts,
        ),
        Row("durations", "Durations", durations, "d", f"Campaign lengths: {_RANGES}"),
        Row(
            "step",
            "Priority step",
            str(DEFAULT_PRIORITY_STEP),
            "",
            "Priorities by age are multiples of this that sum to 1.",
        ),
        Row(
            "coverages",
            "Coverages",
            coverage,
            "",
            "Like 10%,30% or 10%:50%:5%. Doses become an objective.",
        ),
        Row(
            "vary",
            "Vary",
            "nothing",
            "",
            "Any numeric fields, like beta=0.05,0.06 or restriction.start=40:120:10.",
            text="",
        ),
        Row("caps", "Caps", "none", "", "Beds, like 60k; or deaths=20k.", text=""),
        Row("seed", "Seed", "0", "", "The same seed gives the same search."),
        Row("workers", "Workers", str(worker_count()), "", "Processes to run at once."),
        Row(
            "folder",
            "Folder",
            "automatic",
            "",
            "Where results are kept. The same sweep resumes there.",
            text="",
        ),
    ]
    hidden = {"step"} if adaptive else {"budget", "caps", "seed"}
    if not scenario.ages:
        hidden.add("step")
    return [row for row in found if row.key not in hidden]


def workers(values: dict[str, str]) -> int:
    """The number of workers that the settings ask for."""
    return int(
        Whole(low=1, high=MAX_WORKERS).option("workers", values.get("workers") or worker_count())
    )


def _in_use(scenario: Scenario, values: dict[str, str]) -> dict[str, str]:
    """What was typed in the rows of the chosen method."""
    shown = [row.key for row in rows(scenario, values)]
    given = {"budget": str(DEFAULT_BUDGET), **{key: text for key, text in values.items() if text}}
    return {key: text for key, text in given.items() if key in shown}


def _grid(scenario: Scenario, given: dict[str, str], **more: Any) -> Grid:
    return make_grid(
        scenario,
        given.get("starts"),
        given.get("durations"),
        given.get("step"),
        coverages=given.get("coverages"),
        vary=split_varied(split_pairs(given.get("vary", ""))),
        budget=given.get("budget"),
        seed=given.get("seed"),
        caps=split_caps(split_pairs(given.get("caps", ""))),
        **more,
    )


def check(scenario: Scenario, values: dict[str, str]) -> None:
    """Refuse bad settings, without the baseline run that default starts would need.

    A default step that does not suit the ages is left to the plan, so that it can be changed.
    """
    workers(values)
    given = {"starts": "0", **_in_use(scenario, values)}
    held = scenario.ages and "step" not in given
    _grid(scenario, given, priorities=[scenario.strategy.priority] if held else None)


def in_app_terms(text: str) -> str:
    """A message, with any offer of a search made for this form and not for the command."""
    message = as_message(text)
    if message.kind != "needs_search":
        return text
    cause = message.fields["cause"].rstrip(".")
    place = message.fields.get("place")
    return f"{f'{place}: ' if place else ''}{cause}. Try the adaptive method."


@dataclass(frozen=True)
class ReadySweep:
    """A sweep, ready to run."""

    sweep: SweepPlan
    folder: Path
    workers: int
    flags: tuple[str, ...]

    @classmethod
    def of(cls, scenario: Scenario, values: dict[str, str]) -> "ReadySweep":
        """Prepare the sweep that the settings describe. It runs the baseline, so use a job."""
        given = _in_use(scenario, values)
        sweep = SweepPlan.of(scenario, _grid(scenario, given))
        folder = expanded(values.get("folder") or f"sweeps/{file_stem(scenario)}-{sweep.identity}")
        pairs = [(flag, given[name]) for name, flag in _FLAGS.items() if name in given]
        pairs += [("--vary", pair) for pair in split_pairs(given.get("vary", ""))]
        pairs += [("--cap", pair) for pair in split_pairs(given.get("caps", ""))]
        flags = [word for pair in pairs for word in pair]
        return cls(sweep, folder, workers(values), (*flags, "--out", str(folder)))

    def axes(self) -> str:
        """The axes that the sweep varies, in words."""
        grid = self.sweep.grid
        starts, durations, priorities = grid.shape
        parts = [f"{starts:,} starts", f"{durations:,} durations"]
        if grid.search and grid.search.free_priority:
            parts.append("any priority")
        elif priorities > 1:
            parts.append(f"{priorities:,} priorities")
        parts *= grid.vaccinates
        axes = axis_words.shown_axes(grid)
        parts += [f"{len(axis.values):,} of {axis_words.name(axis.key)}" for axis in axes]
        return ("from " if grid.search else "") + " × ".join(parts)

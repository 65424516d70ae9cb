"""The settings of the sweep view, and the sweep that they describe."""

from dataclasses import dataclass
from pathlib import Path

from rebound_tui.app.dialogs.path import expanded
from rebound_tui.app.document import file_stem
from rebound_tui.app.widgets.form import Row
from simulation import Grid, make_grid
from simulation.scenario import Scenario
from simulation.scenario.fields import Whole
from simulation.services.scenarios import model_type
from simulation.services.searches import DEFAULT_PRIORITY_STEP, MAX_WORKERS, SweepPlan, worker_count


def rows(scenario: Scenario, grid: Grid | None = None) -> list[Row]:
    """The settings. Their defaults are those of the headless command."""
    starts = f"{grid.starts[0]}:{grid.starts[-1]}" if grid else "automatic"
    durations = model_type(scenario).default_durations
    ranges = "FIRST:LAST:STEP, or a list."
    found = [
        Row(
            "starts",
            "Starts",
            starts,
            "",
            f"Start days: {ranges} Blank runs to the second peak.",
            text=starts if grid else "",
        ),
        Row(
            "durations",
            "Durations",
            f"{durations[0]}:{durations[-1]}:{durations.step}".removesuffix(":1"),
            "d",
            f"Campaign lengths: {ranges}",
        ),
        Row(
            "step",
            "Priority step",
            str(DEFAULT_PRIORITY_STEP),
            "",
            "Priorities by age are multiples of this that sum to 1.",
        ),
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
    return [row for row in found if row.key != "step" or scenario.ages]


def workers(values: dict[str, str]) -> int:
    """The number of workers that the settings ask for."""
    return int(
        Whole(low=1, high=MAX_WORKERS).option("workers", values.get("workers") or worker_count())
    )


def check(scenario: Scenario, values: dict[str, str]) -> None:
    """Refuse bad settings, without the baseline run that default starts would need."""
    workers(values)
    make_grid(
        scenario,
        values.get("starts") or "0",
        values.get("durations") or None,
        values.get("step") or None,
    )


@dataclass(frozen=True)
class Plan:
    """A sweep, ready to run."""

    sweep: SweepPlan
    folder: Path
    workers: int
    flags: tuple[str, ...]

    @classmethod
    def of(cls, scenario: Scenario, values: dict[str, str]) -> "Plan":
        """Work it out. This runs the baseline, so call it from a job."""
        given = {name: values.get(name) or None for name in ("starts", "durations", "step")}
        grid = make_grid(scenario, given["starts"], given["durations"], given["step"])
        sweep = SweepPlan.of(scenario, grid)
        folder = expanded(values.get("folder") or f"sweeps/{file_stem(scenario)}-{sweep.identity}")
        names = {"starts": "--starts", "durations": "--durations", "step": "--priority-step"}
        flags = [
            word for name, flag in names.items() if (text := given[name]) for word in (flag, text)
        ]
        return cls(sweep, folder, workers(values), (*flags, "--out", str(folder)))

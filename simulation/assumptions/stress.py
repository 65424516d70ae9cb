"""The stress test: a plan, a shortlist or a timing under each of the standard alternatives."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING, Any

from simulation.assumptions.alternatives import AS_GIVEN, Alternatives, alternatives
from simulation.assumptions.reruns import check_has_plan, model_with
from simulation.compare import effect_of, longer_model, simulate, yearly_model
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import Effect
from simulation.outcomes.by_start import Timing
from simulation.outcomes.follow_up import summary_json
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.search.timing import MovablePlan, with_best_engine
from simulation.support.figures import change
from simulation.support.frames import frame
from simulation.support.progress import Meter, OnProgress, current_listener, stop_if_cancelled
from simulation.support.reprs import counted, first_few, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

_ADVICE = ("recommended_starts", "fewest_deaths_start", "fewest_deaths_change", "within_limit")
_TASK = "Trying other assumptions"
_QUICK_SECONDS = 0.02  # of one run in a batch: a report of a slower model is tested only if asked


@dataclass(frozen=True)
class Stress:
    """One plan under the scenario's own assumptions, and under the standard alternatives.

    Attributes:
        scenario: What was tested.
        under: By the name of an assumption, its `run` and a `longer` one of twice the days. Each
            has a `verdict`, an `assessment` and a `change`. The first is `as_given`.
        turning: The names of those that change the assessment, whether harm comes later, or
            whether the beds are enough, and of those that add or remove a rebound of over 5%.
        left_out: By name, why an alternative does not apply.
        yearly: Where a single seasonal campaign harms or overloads under any assumption, the
            `Stress` of that campaign repeated every year.

    Example:
        >>> found = simulation.stress(simulation.load_scenario("sirs"))
        >>> found.under["longer_immunity"].run.verdict
        'rebound'
    """

    scenario: Scenario
    alternatives: Alternatives = field(repr=False)
    under: Mapping[str, Trial]
    yearly: "Stress | None" = None

    def __repr__(self) -> str:
        own = self.own
        changes = [one.run.change[own.burden] or 0 for one in self.under.values()]
        burden = f"{own.burden} {change(min(changes))} to {change(max(changes))}"
        turned = f"the answer turns with {first_few(self.turning) or 'none of them'}"
        tried = counted(len(self.under), "assumption")
        return tagged(self, tried, burden, turned, name=self.scenario.name)

    @property
    def own(self) -> Effect:
        """The plan's effect under the scenario's own assumptions."""
        return self.under[AS_GIVEN].run

    @property
    def left_out(self) -> Mapping[str, str]:
        """Why each alternative that does not apply was left out, by name."""
        return self.alternatives.left_out

    @property
    def turning(self) -> tuple[str, ...]:
        """The assumptions under which the answer is another than the scenario's own."""
        return tuple(name for name, trial in self.under.items() if self._turns(trial))

    def _turns(self, other: Trial) -> bool:
        own = self.under[AS_GIVEN]
        beds = getattr(getattr(self.scenario, "clinical", None), "capacity", None)

        def conclusion(trial: Trial) -> tuple[object, ...]:
            over_beds = beds and trial.run.excess(beds) > 0
            return trial.run.assessment, trial.longer.is_adverse, over_beds

        return conclusion(own) != conclusion(other) or any(
            one.is_large_rebound and another.verdict in ("no_rebound", "no_later_wave")
            for one, another in ((own.run, other.run), (other.run, own.run))
        )

    @property
    def has_risk(self) -> bool:
        """Whether the plan harms or overloads under any assumption, in the run or after it."""
        return any(one.run.is_adverse or one.longer.is_adverse for one in self.under.values())

    def to_json(self) -> dict[str, Any]:
        """The keys that `--stress` adds to `rebound run --json`."""
        rows = {
            name: summary_json(self.under[name].run)
            | {
                "turns": name in self.turning,
                "values": values,
                "longer_run": summary_json(self.under[name].longer),
            }
            for name, values in self.alternatives.values.items()
        }
        yearly = self.yearly and self.yearly.to_json()["stress"]
        return {"stress": rows, "stress_left_out": dict(self.left_out), "stress_yearly": yearly}

    def to_frame(self) -> "DataFrame":
        """A row an assumption, with its verdict, its assessment and each outcome's change."""
        runs = [trial.run for trial in self.under.values()]
        return frame(
            {
                "assumption": list(self.under),
                "verdict": [run.verdict for run in runs],
                "assessment": [run.assessment for run in runs],
                **{f"{n}_change": [run.change[n] for run in runs] for n in runs[0].change},
            }
        )


def stress(
    scenario: Scenario, *, progress: OnProgress | None = None, cancel: Event | None = None
) -> Stress:
    """Run a scenario's plan and its baseline under each of the standard other assumptions.

    Args:
        scenario: What to test.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.

    Returns:
        A `Stress`.

    Raises:
        InputError: If the scenario has no plan, or no other assumption applies to it.

    Example:
        >>> list(simulation.stress(simulation.load_scenario("sirs")).under)
        ['as_given', 'shorter_immunity', 'longer_immunity']
    """
    (found,) = stress_plans([scenario], progress, cancel)
    if found.has_risk and (yearly := yearly_model(load_model(scenario))):
        (repeated,) = stress_plans([yearly.scenario], progress, cancel)
        return dataclasses.replace(found, yearly=repeated)
    return found


def quick_stress(result: Result) -> Stress | None:
    """The stress test of a run. None where it does not apply, or would take many seconds."""
    if result.verdict == "no_doses" or result.model.seconds_a_run > _QUICK_SECONDS:
        return None
    try:
        return stress(result.scenario, progress=current_listener())
    except InputError:
        return None


def stress_plans(
    scenarios: Sequence[Scenario], progress: OnProgress | None = None, cancel: Event | None = None
) -> list[Stress]:
    """Test scenarios that differ only in their plans. All get the alternatives of the first."""
    first = simulate(scenarios[0])
    check_has_plan(first)
    others = alternatives(first)
    meter = Meter(progress, _TASK, (len(others.values) + 1) * len(scenarios))
    trials: list[dict[str, Trial]] = [{} for _ in scenarios]
    for name, values in {AS_GIVEN: {}, **others.values}.items():  # so that plans share a baseline
        for scenario, under in zip(scenarios, trials, strict=True):
            stop_if_cancelled(cancel)
            model = model_with(scenario, values)
            under[name] = Trial(effect_of(model), effect_of(longer_model(model)))
            meter.add(1)
    return [Stress(one, others, under) for one, under in zip(scenarios, trials, strict=True)]


@dataclass(frozen=True)
class TimingStress:
    """A timing `under` each assumption, the scenario's own first. All begin with its starts."""

    alternatives: Alternatives
    under: Mapping[str, Timing]

    @property
    def timing(self) -> Timing:
        """The timing under the scenario's own assumptions."""
        return self.under[AS_GIVEN]

    def recommending(self, start: int) -> list[str]:
        """The assumptions under which a start is recommended."""
        return [name for name, starts in self._recommended.items() if start in starts]

    @functools.cached_property
    def _recommended(self) -> dict[str, set[int]]:
        return {name: set(timing.recommended) for name, timing in self.under.items()}

    @property
    def robust(self) -> list[int]:
        """The starts that are recommended under every assumption."""
        return sorted(set.intersection(*self._recommended.values()))

    @property
    def steadiest(self) -> int | None:
        """Of the starts that the scenario recommends, one that most assumptions agree with.

        It is the one that gains most under the scenario's own.
        """
        own, goal = self.timing.recommended, self.timing.goal
        return max(own, key=lambda n: (len(self.recommending(n)), own[n].gain(goal)), default=None)

    def at(self, start: int) -> Stress:
        """The stress test of one of the starts."""
        place = self.timing.starts.index(start)
        trials = {name: timing.trials[place] for name, timing in self.under.items()}
        scenario = self.timing.scenario
        return Stress(
            scenario.with_values(self.timing.plan.moved_to(start)), self.alternatives, trials
        )

    def to_json(self) -> dict[str, Any]:
        """The keys that `--stress` adds to `rebound timing --json`."""
        documents = {name: self.under[name].to_json() for name in self.alternatives.values}
        return {
            "stress": {name: {key: one[key] for key in _ADVICE} for name, one in documents.items()},
            "stress_left_out": dict(self.alternatives.left_out),
            "robust_starts": [list(pair) for pair in self.timing.stretches_of(self.robust)],
        }


def stress_timing(
    timing: Timing, progress: OnProgress | None = None, *, open_ended: bool = False
) -> TimingStress:
    """Try the starts of a timing again under each alternative.

    With `open_ended`, an alternative that puts off the next wave also tries the days up to that.
    """
    scenario, starts, of = timing.scenario, timing.starts, timing.of
    # The variant comes when the window opens for the first start, so that all starts meet it.
    others = alternatives(simulate(scenario.with_values(timing.plan.moved_to(starts[0]))))
    runs = len(starts) * len(others.values)
    plans = {
        name: MovablePlan(with_best_engine(model_with(scenario, values), runs, of), of)
        for name, values in others.values.items()
    }
    days = {
        name: [*starts, *range(starts[-1] + 1, plan.last_start + 1 if open_ended else 0)]
        for name, plan in plans.items()
    }
    meter = Meter(progress, _TASK, sum(map(len, days.values())))
    under = {name: plan.try_all(days[name], meter) for name, plan in plans.items()}
    return TimingStress(others, {AS_GIVEN: timing, **under})

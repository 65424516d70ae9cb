"""A scenario beside variants of it."""

import string
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from simulation.compare import simulate
from simulation.errors import InputError
from simulation.formats.export import patch_table
from simulation.formats.scenario_files import load_scenario
from simulation.outcomes.advice import Advice, Trial, advise
from simulation.results.result import Result, daily_table
from simulation.scenario import Scenario
from simulation.scenario.variants import read_variant, variant_text, varied
from simulation.support.arrays import Floats
from simulation.support.figures import change
from simulation.support.frames import frame
from simulation.support.messages import Message, as_message, problem
from simulation.support.notices import run_notices
from simulation.support.reprs import tagged

if TYPE_CHECKING:
    from pandas import DataFrame

Variant = str | Mapping[str, Any] | Scenario

FIRST = "scenario"
_LETTERS = string.ascii_uppercase
_TIE = 0.001  # outcomes this close look the same on screen, and neither is called the better


@dataclass(frozen=True)
class SideBySide:
    """A scenario and its variants, each run against its own baseline.

    Attributes:
        runs: A `Result` for the scenario, and then one for each variant.
        labels: What they are called: `scenario`, then A, B and so on.
        variants: How each differs from the first, as `--with` takes it.
        warnings: Why runs may not be comparable, and then each run's own warnings.

    Example:
        >>> sirs = simulation.load_scenario("sirs")
        >>> compared = simulation.compare_scenarios(sirs, [{"start": 40}])
        >>> compared.labels, compared.variants
        (('scenario', 'A'), ('', 'start=40'))
    """

    runs: tuple[Result, ...]

    def __repr__(self) -> str:
        parts = []
        for label, run in zip(self.labels[:3], self.runs, strict=False):
            burden = f"{run.effect.burden} {change(run.change[run.effect.burden])}"
            said = f"{label}: {run.assessment}, {burden}, {run.verdict}"
            parts.append(said.replace("_", " "))
        more = f"and {len(self.runs) - 3} more" if self.runs[3:] else ""
        return tagged(self, *parts, more, name=self.runs[0].scenario.name)

    @property
    def labels(self) -> tuple[str, ...]:
        """What each run is called."""
        return (FIRST, *_LETTERS[: len(self.runs) - 1])

    @property
    def variants(self) -> tuple[str, ...]:
        """How each run differs from the first."""
        return tuple(variant_text(self.runs[0].scenario, run.scenario) for run in self.runs)

    @property
    def same_days(self) -> bool:
        """Whether all runs cover the same stretch of time, so that their totals compare."""
        return len({(run.scenario.days, run.scenario.start_date) for run in self.runs}) == 1

    @property
    def baselines(self) -> list[list[int]]:
        """The runs' numbers, in groups that have the same baseline and the same next peak in it."""
        groups: dict[object, list[int]] = {}
        for number, run in enumerate(self.runs):
            groups.setdefault(run.baseline.outcomes, []).append(number)
        return list(groups.values())

    @property
    def trials(self) -> list[Trial]:
        """Each run's effect, over its own days and over twice as many."""
        return [Trial(run.effect, run.follow_up.longer) for run in self.runs]

    @property
    def advice(self) -> Advice | None:
        """Which run has the fewest deaths within the limit. None where they cannot be ranked."""
        first = self.runs[0].effect
        burdens = {run.effect.baseline.get(first.burden) for run in self.runs}
        if first.is_ranked_by_peak or not self.same_days or len(burdens) > 1:
            return None
        return advise(self.trials, first.burden, self.runs[0].model.thresholds.icu_capacity)

    def lowest(self, outcome: str) -> list[int]:
        """The numbers of the runs with the least of an outcome. Empty, if that would mislead."""
        if not self.same_days:
            return []
        if outcome == "next_peak":
            unknown = any(run.verdict in ("too_short", "no_later_wave") for run in self.runs)
            if unknown or len(self.baselines) > 1:
                return []
        values = [figures(run)[outcome] for run in self.runs]
        return [number for number, value in enumerate(values) if value <= min(values) * (1 + _TIE)]

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the comparison."""
        return [*self._mismatches(), *self.said([run.warnings for run in self.runs])]

    @property
    def notes(self) -> list[str]:
        """How the inputs were read."""
        return self.said([run.notes for run in self.runs])

    def said(self, by_run: Sequence[Sequence[str]]) -> list[str]:
        """The runs' messages, each once, and led by its runs' labels unless all runs have it."""
        owners: dict[str, list[str]] = {}
        for label, messages in zip(self.labels, by_run, strict=True):
            for message in dict.fromkeys(messages):
                owners.setdefault(message, []).append(label)
        return [
            message
            if len(labels) == len(self.runs)
            else Message(f"{', '.join(labels)}: {message}", as_message(message).kind)
            for message, labels in owners.items()
        ]

    def _mismatches(self) -> Iterator[Message]:
        if not self.same_days:
            yield run_notices.different_days()
        elif len(self.baselines) > 1:
            yield run_notices.different_baselines()

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound compare --json` prints."""
        runs = [
            {"label": label, "with": variant, **run.to_json()}
            for label, variant, run in zip(self.labels, self.variants, self.runs, strict=True)
        ]
        return {"runs": runs, "warnings": self.warnings}

    def to_frame(self, by: Literal["day", "run"] = "day") -> "DataFrame":
        """A row a day, as `rebound compare --out` writes, or a row a run, as `--runs` writes."""
        if by not in ("day", "run"):
            raise InputError(problem("by", f"{by!r} is not known; use 'day' or 'run'"))
        return frame(days_table(self) if by == "day" else runs_table(self))


def compare_scenarios(scenario: Scenario, variants: Sequence[Variant]) -> SideBySide:
    """Run a scenario and variants of it, each against its own baseline.

    A variant that adds confinement or contact changes, and changes no other assumption, is judged
    against the scenario's baseline.

    Args:
        scenario: What the variants start from.
        variants: Each is a line such as `start=200 coverage=20%`, a dict of values by key, or
            another scenario of the same model. A line may begin with a preset or a file.

    Returns:
        A `SideBySide`, with the scenario first.

    Raises:
        InputError: With every problem in the variants, before anything is run.

    Example:
        >>> spain = simulation.load_scenario("spain")
        >>> compared = simulation.compare_scenarios(spain, ["start=40", {"start": 100}])
        >>> [run.verdict for run in compared.runs]
        ['rebound', 'no_rebound', 'rebound']
    """
    return SideBySide(tuple(map(simulate, [scenario, *read_variants(scenario, variants)])))


def read_variants(scenario: Scenario, variants: Sequence[Variant]) -> list[Scenario]:
    """Each variant as a scenario. Raises InputError with the problems of them all."""
    if isinstance(variants, str) or not isinstance(variants, Sequence):
        variants = [variants]
    if len(variants) > len(_LETTERS):
        cause = f"{len(variants)} is too many; give at most {len(_LETTERS)}, or use a sweep"
        raise InputError(problem("variants", cause))
    found = []
    problems = []
    for label, variant in zip(_LETTERS, variants, strict=False):
        try:
            found.append(_scenario_of(scenario, variant))
        except InputError as error:
            problems += [problem(f"variant {label}", one, one.kind) for one in error.problems]
    if problems:
        raise InputError(*problems)
    return found


def _scenario_of(scenario: Scenario, variant: Variant) -> Scenario:
    if isinstance(variant, str):
        source, values = read_variant(variant)
        if source is None and not values:
            raise InputError("is empty; write KEY=VALUE, such as start=40")
        found = varied(scenario if source is None else _named(source), values)
    elif isinstance(variant, Mapping):
        found = varied(scenario, variant)
    else:
        found = variant
    if found.model != scenario.model:
        raise InputError(f"is a {found.model} scenario beside a {scenario.model}; use one model")
    return found.as_variant_of(scenario)


def _named(source: str) -> Scenario:
    try:
        return load_scenario(source)
    except InputError as error:
        if " " not in source or "/" in source or source.endswith(".toml"):
            raise
        raise InputError(f"{source!r} has no =; write KEY=VALUE, such as start=40") from error


def runs_table(
    compared: SideBySide, odds: Mapping[str, list[Any]] | None = None
) -> dict[str, list[Any]]:
    """A row a run: its verdict, its outcomes and their changes, any `odds`, and its assessment."""
    rows = [
        {"label": label, "with": variant, "verdict": run.verdict}
        | figures(run)
        | {f"{name}_change": change for name, change in run.change.items()}
        for label, variant, run in zip(
            compared.labels, compared.variants, compared.runs, strict=True
        )
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    table = {heading: [row.get(heading) for row in rows] for heading in headings}
    table |= {**(odds or {}), "assessment": [run.assessment for run in compared.runs]}
    lost = [run.contact_days_lost for run in compared.runs]
    return table | {"contact_days_lost": lost} if any(lost) else table


def days_table(
    compared: SideBySide, bands: Sequence[Mapping[str, Floats] | None] = ()
) -> dict[str, Any]:
    """A row a day: the scenario's columns, then each variant's. `bands` are by run."""
    by_run = dict(enumerate(bands))
    tables = [daily_table(run, by_run.get(number)) for number, run in enumerate(compared.runs)]
    longest = max(run.scenario.days for run in compared.runs)
    for table in tables[1:]:
        del table["day"]
    tables[0]["day"] = range(longest + 1)
    return _joined(compared, tables)


def patches_table(compared: SideBySide) -> dict[str, Any]:
    """A row a patch: the scenario's columns, then each variant's."""
    return _joined(compared, [patch_table(run) for run in compared.runs])


def _joined(compared: SideBySide, tables: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Tables beside each other, as `A:cases` and so on, with blanks under the shorter."""
    joined = dict(tables[0])
    for label, variant, table in zip(
        compared.labels[1:], compared.variants[1:], tables[1:], strict=True
    ):
        joined[f"{label}:with"] = [variant] * max(map(len, table.values()))
        joined |= {f"{label}:{heading}": column for heading, column in table.items()}
    count = max(map(len, joined.values()))
    return {
        heading: column if len(column) == count else [*column, *[None] * (count - len(column))]
        for heading, column in joined.items()
    }


def figures(run: Result) -> dict[str, Any]:
    """A run's outcomes as plain numbers."""
    figures: dict[str, Any] = {}
    for name, value in run.run.outcomes.to_json().items():
        if name in ("first_peak", "next_peak", "highest"):
            figures[name] = value and value["value"]
            figures[f"{name}_day"] = value and value["day"]
        else:
            figures[name] = value
    return figures

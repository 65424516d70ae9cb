"""The SCENARIO argument of a command, and the flags that change that scenario."""

import contextlib
import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Ages, Country, Region, tell_other_readings
from simulation.errors import InputError

if TYPE_CHECKING:
    from simulation.scenario import Scenario

_SOURCE_HELP = "A preset, a TOML file, an EpiSim folder or config, or a sweep's or fit's folder."


_SEARCHED = ("start", "duration", "priority")


class _Edit(NamedTuple):
    """A value that a flag gives to one field of the scenario."""

    flag: str
    key: str
    value: Any


def _why_unused(scenario: "Scenario", edit: _Edit, later: Iterable[_Edit]) -> str | None:
    """Why a flag has no effect on the scenario, if it has none."""
    from simulation.scenario.fields.base import is_blank
    from simulation.scenario.keys import replaces

    if is_blank(edit.value):
        return None
    for other in later:
        if replaces(type(scenario), other.key, edit.key):
            with contextlib.suppress(InputError):  # a value that was replaced was never read
                if scenario.with_values({edit.key: edit.value}) == scenario:
                    return None
            return f"beside {other.flag}, which replaces it; keep one"
    return scenario.why_unused(edit.key)


def _models_with(key: str) -> list[str]:
    """The models whose scenarios have a field of this name."""
    from simulation.scenario import MODELS
    from simulation.scenario.keys import declared

    ending = f".{key.strip().lower()}"
    return [
        name
        for name, kind in MODELS.items()
        if any(f".{field}".endswith(ending) for field in declared(kind))
    ]


@dataclass(frozen=True)
class ScenarioOptions:
    """A scenario and the flags that change it. Values stay text until the scenario reads them."""

    source: Annotated[str | None, typer.Argument(metavar="SCENARIO", help=_SOURCE_HELP)] = None
    region: Region = None
    country: Country = None
    within: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Model only this state or region. May be repeated."),
    ] = None
    ages: Ages = None
    days: Annotated[str | None, typer.Option(metavar="N", help="Length of the run.")] = None
    start: Annotated[
        str | None, typer.Option(metavar="DAY", help="The campaign's first day, or date.")
    ] = None
    duration: Annotated[str | None, typer.Option(metavar="N", help="Days with doses.")] = None
    coverage: Annotated[
        str | None, typer.Option(metavar="SHARE", help="Doses per head: 0.3 or 30%.")
    ] = None
    rate: Annotated[str | None, typer.Option(metavar="SHARE", help="Doses per head and day.")] = (
        None
    )
    priority: Annotated[
        str | None,
        typer.Option(metavar="WEIGHTS", help="By age: 0.1,0.1,0.8, O=8,M=1,Y=1 or 'O>M>Y'."),
    ] = None
    policy: Annotated[
        str | None, typer.Option(metavar="NAME", help="For SIRS: constant or threshold.")
    ] = None
    boosters: Annotated[
        bool | None, typer.Option("--boosters/--no-boosters", help="Also vaccinate the waned.")
    ] = None
    no_campaign: Annotated[bool, typer.Option("--no-campaign", help="Give no doses at all.")] = (
        False
    )
    restrict: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST:END:STRENGTH",
            help="Cut contacts until the day END: 70:130:50%, or by age 70:130:Y=60%.",
        ),
    ] = None
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Set any field; rebound init lists them. May be repeated.",
        ),
    ] = None

    def load(self) -> "Scenario":
        """The scenario with every flag applied."""
        from simulation import load_scenario

        if self.source is None:
            raise InputError("SCENARIO is missing; name a preset, such as spain, or a file")
        scenario = load_scenario(
            self.source, self.region, country=self.country, ages=self.ages, within=self.within
        )
        flags = ("start", "duration", "coverage", "rate", "priority", "policy", "boosters")
        given = {name: value for name in flags if (value := getattr(self, name)) is not None}
        problems = [
            f"--{name}: a {scenario.model} scenario has no {name}; leave it out"
            for name in given
            if name not in type(scenario.campaign).model_fields
        ]
        if "coverage" in given and "rate" in given:
            problems.append("--coverage and --rate both give the campaign's size; keep one")
        if given and self.no_campaign:
            problems.append(
                f"--no-campaign and --{next(iter(given))} contradict each other; keep one"
            )
        problems += [
            f"--set {pair}: has no value; write KEY=VALUE"
            for pair in self.settings or ()
            if "=" not in pair
        ]
        problems += [
            f"{flag}: only a {model} scenario has that field, and this is a {scenario.model} "
            "one; leave it out"
            for flag, key, _ in self._settings()
            if (models := _models_with(key)) and scenario.model not in models
            for model in models[:1]
        ]
        if problems:
            raise InputError(*problems)
        values: dict[str, Any] = {"campaign.enabled": True} if given else {}
        edits = [_Edit(f"--{name}", f"campaign.{name}", value) for name, value in given.items()]
        if self.days is not None:
            edits.append(_Edit("--days", "days", self.days))
        if self.restrict is not None:
            edits += self._restriction(scenario, self.restrict)
        edits += self._settings()
        typed = len(edits)
        if self.no_campaign:
            off: dict[str, Any] = {"campaign.enabled": False}
            if hasattr(scenario, "rollout"):
                off |= {"rollout.campaigns": [], "rollout.table": None}
            edits += [_Edit("--no-campaign", key, value) for key, value in off.items()]
        for edit in edits:
            values.pop(edit.key, None)  # they are applied in order, and the last one holds
            values[edit.key] = edit.value
        scenario = scenario.with_values(values)
        for number, edit in enumerate(edits[:typed]):
            later = edits[number + 1 :]
            if edit.flag != "--restrict" and (cause := _why_unused(scenario, edit, later)):
                output.tell("warning", f"{edit.flag} has no effect {cause}.")
            tell_other_readings(scenario, *edit)
        return scenario

    def _restriction(self, scenario: "Scenario", text: str) -> list[_Edit]:
        """The edits of --restrict, whose dates count from any start date that --set gives."""
        from simulation.scenario.keys import resolve
        from simulation.scenario.restriction import read_restriction

        for _, key, value in self._settings():
            if resolve(type(scenario), key)[0] == "start_date":
                scenario = scenario.with_values(start_date=value)
        return [_Edit("--restrict", *pair) for pair in read_restriction(scenario, text).items()]

    def inputs(self, scenario: "Scenario") -> list[Path]:
        """Every file that the scenario or a flag names, even if a later flag replaces it."""
        from simulation.formats.loading import input_files

        files = [*input_files(scenario).values(), *region_files(self.region)]
        for _, key, value in self._settings():
            with contextlib.suppress(InputError):  # it may be valid only beside the other flags
                files += input_files(scenario.with_values({key: value})).values()
        return files

    def check_outputs(self, outputs: Iterable[Path | None], scenario: "Scenario") -> None:
        """Refuse outputs that cannot be written, or would replace a file of SCENARIO or a flag."""
        from simulation.formats.stored.outputs import check_outputs

        if wanted := [path for path in outputs if path]:
            check_outputs(wanted, source=self.source, inputs=self.inputs(scenario))

    @property
    def keys(self) -> list[str]:
        """The fields that --set names."""
        return [edit.key for edit in self._settings()]

    def _settings(self) -> list[_Edit]:
        return [_Edit(f"--set {pair}", *pair.partition("=")[::2]) for pair in self.settings or ()]

    def tell_if_unvaccinated(self, *scenarios: "Scenario") -> None:
        """Warn of a --set on the campaign or on its protection, if none of these runs has one."""
        from simulation.scenario.keys import resolve

        off = not any(one.campaign.enabled for one in scenarios)
        nobody = all(one.is_unvaccinated for one in scenarios)
        for flag, key, _ in self._settings():
            field = resolve(type(scenarios[0]), key)[0]
            if off and field.startswith("campaign.") and field != "campaign.enabled":
                fix = "" if self.no_campaign else "; --start switches it on"
                output.tell("warning", f"{flag} has no effect while the campaign is off{fix}.")
            elif nobody and field.startswith("vaccine.waning_"):
                output.tell("warning", f"{flag} has no effect while nobody is vaccinated.")

    def load_for_search(self) -> "Scenario":
        """The scenario for a search, with notes on the flags that the search treats differently."""
        scenario = self.load()
        self.tell_what_is_searched(scenario)
        self.tell_coverage_is_held(scenario)
        return scenario

    def tell_what_is_searched(self, scenario: "Scenario") -> None:
        """Warn of a --set on a part of the campaign that a search chooses by itself."""
        from simulation.scenario.keys import resolve

        for flag, key, _ in self._settings():
            section, _, name = resolve(type(scenario), key)[0].partition(".")
            if section == "campaign" and name in _SEARCHED and getattr(self, name) is None:
                output.tell("warning", f"{flag} does not hold the {name} still; --{name} does.")

    def tell_coverage_is_held(self, scenario: "Scenario") -> None:
        """Note that a search keeps the coverage fixed, if the campaign was given as a rate."""
        if scenario.campaign.rate is not None and self.duration is None:
            coverage = f"{100 * scenario.campaign.doses_per_head:.3g}%"
            output.tell(
                "note",
                f"Every strategy has this campaign's coverage, {coverage}, "
                "so the rate varies with the duration.",
            )

    def axis(self, name: str, given: str | None, vary: list[str] | None) -> str | None:
        """The starts or durations to search. --start or --duration fixes them at one value."""
        fixed: str | None = getattr(self, name)
        restricts = any(
            pair.lower().startswith(("restriction.", "strength")) for pair in vary or ()
        )
        if self.no_campaign and (given or not restricts):
            raise InputError(
                f"--no-campaign leaves no {name}s of a campaign to search; leave it out, or vary a "
                f"restriction alone, as with --vary restriction.{name}=30:120:10"
            )
        if fixed is not None and given is not None:
            raise InputError(f"--{name} and --{name}s both set the {name}; keep one")
        return given if fixed is None else fixed


def region_files(folder: Path | None) -> list[Path]:
    """The tables of --region. With --ages, the scenario may name a copy in their place."""
    from simulation.formats.regions.region import region_values

    values = region_values(folder.expanduser()).values() if folder else ()
    return [value for value in values if isinstance(value, Path)]


def with_scenario_options(command: Callable[..., None]) -> Callable[..., None]:
    """Spread a command's ScenarioOptions parameter into the arguments that Typer reads."""
    own = list(inspect.signature(command).parameters.values())
    if not own or own[0].annotation is not ScenarioOptions:
        return command
    shared = [
        inspect.Parameter(
            field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type
        )
        for field in dataclasses.fields(ScenarioOptions)
    ]
    if own[0].default is inspect.Parameter.empty:
        shared[0] = shared[0].replace(default=inspect.Parameter.empty)
    else:
        optional = typer.Argument(metavar="[SCENARIO]", help=_SOURCE_HELP)
        shared[0] = shared[0].replace(annotation=Annotated[str | None, optional])

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        command(ScenarioOptions(**{one.name: values.pop(one.name) for one in shared}), **values)

    rest = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in own[1:]]
    parameters = [shared[0], *rest, *shared[1:]]
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {one.name: one.annotation for one in parameters}
    return spread


NO_SCENARIO = ScenarioOptions()

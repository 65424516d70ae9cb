"""Puts one case to the commands, the Python API and the app, and lists what is wrong."""

import asyncio
import csv
import html
import json
import math
import re
import shlex
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

from typer.testing import CliRunner, Result

import rebound_tui
import simulation
from rebound_tui.app.main import ReboundApp
from rebound_tui.app.views.explore import Explorer
from rebound_tui.cli import app
from scripts.combinations.cases import OF_A_CAMPAIGN, Case
from scripts.screenshots import settle
from simulation.scenario.variants import read_variant, varied

Json = dict[str, Any]
_SAVED = "saved.toml"


class Refused(Exception):
    """A command ended without an answer."""


def differences(ours: Any, theirs: Any, tolerance: float, at: str = "") -> Iterator[str]:
    """Where two JSON values differ. Numbers within `tolerance`, as a share or outright, agree."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in ours:
            yield from differences(ours[key], theirs.get(key), tolerance, f"{at}.{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for number, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from differences(pair[0], pair[1], tolerance, f"{at}.{number}")
    elif isinstance(ours, float) and isinstance(theirs, int | float):
        if not math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=tolerance):
            yield f"{at}: {ours} and {theirs}"
    elif ours != theirs:
        yield f"{at}: {ours!r} and {theirs!r}"


def _gist(run: Json) -> Json:
    return {key: run[key] for key in ("verdict", "assessment", "change")}


def _gist_of(result: simulation.Result) -> Json:
    return _gist(result.to_json())


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _when(text: str) -> str:
    """The line of an answer that says when to start."""
    found = re.search(r"^ When +(.*)", text, re.M)
    return found[1] if found else ""


class Examination:
    """The checks of one case. It writes its files into the working folder."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.words = case.words()
        self.faults: list[str] = []
        self.refusals: list[str] = []
        self.transcript: list[str] = []  # what a user would read
        self.run: Json = {}  # the answer that the others are held to
        self.printed = ""

    def examine(self, *only: str) -> "Examination":
        """Make the checks of these names, or else all. Without a run, there are no others."""
        for name, text in self.case.files.items():
            Path(name).write_text(text)
        names = [name[6:] for name in vars(Examination) if name.startswith("check_")]
        for name in ("run", *only) if only else names:
            try:
                getattr(self, f"check_{name}")()
            except Refused as refusal:
                self.refusals.append(f"{name}: {refusal}")
            except Exception:
                self.faults.append(f"{name}: {traceback.format_exc()}")
            if not self.run:
                break
        return self

    def invoke(self, *words: object) -> Result:
        """Run a command. A refusal must give its cause, and after a semicolon its fix."""
        typed = list(map(str, words))
        done = CliRunner().invoke(app, typed, catch_exceptions=False, env={"COLUMNS": "110"})
        if "--json" not in typed:
            said = re.findall(r"^(?:warning|note|error): .*", done.stderr, re.M)
            words_only = [block for block in done.stdout.split("\n\n") if "┤" not in block]
            command = shlex.join(typed).replace(shlex.join(self.words), "…")
            self.transcript.append("\n".join([f"$ rebound {command}", *words_only, *said]))
        if done.exit_code and not done.stdout:
            errors = re.findall(r"^error: (.*)", done.stderr, re.M)
            if not errors or not all("; " in error for error in errors):
                self.faults.append(f"{typed[0]} was refused without a fix: {done.stderr}")
            raise Refused(" ".join(errors))
        return done

    def ask(self, *words: object) -> Json:
        """The JSON that a command prints."""
        return cast(Json, json.loads(self.invoke(*words, "--json").stdout))

    def agree(self, what: str, ours: Any, theirs: Any) -> None:
        """Note a fault where two answers differ. SIRS batches take fixed steps, so get leeway."""
        tolerance = 2e-3 if self.run["model"] == "sirs" else 1e-6
        if found := list(differences(ours, theirs, tolerance)):
            self.faults.append(f"{what} disagree: {'; '.join(found[:4])}")

    def extras(self, *leave_out: str) -> list[str]:
        """The words of the case's extra flags."""
        return shlex.split(" ".join(e for e in self.case.extras if not e.startswith(leave_out)))

    @property
    def scenario(self) -> simulation.Scenario:
        """The scenario as `rebound init` saves it."""
        if not Path(_SAVED).exists():
            self.invoke("init", *self.words, "--out", _SAVED)
        return simulation.load_scenario(_SAVED)

    def check_run(self) -> None:
        """The run answers in words and in JSON."""
        self.printed = self.invoke("run", *self.words, "--no-charts").stdout
        self.run = self.ask("run", *self.words)

    def check_flags(self) -> None:
        """Dropping a flag changes the answer, unless a warning says that it has no effect."""
        whole = self.invoke("run", *self.words, "--json")
        warnings = " ".join(re.findall(r"^(?:warning|note): .*", whole.stderr, re.M))
        for flag in self.case.flags:
            names = re.findall(r"--(?!set)([\w-]+)|--set '?(?:\w+\.)?(\w+)", flag)
            if any("".join(name) in warnings for name in names):
                continue
            if flag.startswith(OF_A_CAMPAIGN) and "doses are unused" in warnings:
                continue  # all who can take a dose may get one either way
            if flag == "--no-campaign" and self.case.source == "rsv":
                continue  # that preset has none to begin with
            others = self.case.words(without=flag)
            try:
                if any(differences(self.run, self.ask("run", *others), 1e-9)):
                    continue
                printed = self.invoke("run", *others, "--no-charts").stdout
            except Refused:
                continue
            self.transcript.pop()
            if printed == self.printed:
                self.faults.append(f"{flag} is ignored")

    def check_saved(self) -> None:
        """The saved scenario gives the same run, in the command and in Python."""
        result = simulation.simulate(self.scenario)
        self.agree("run and the saved scenario", self.run, self.ask("run", _SAVED))
        self.agree("run and simulate", _gist(self.run), _gist_of(result))
        self.invoke("run", *self.words, "--json", "--out", "run.csv")
        frame = result.to_frame().reset_index()
        with Path("run.csv").open() as file:
            last = list(csv.DictReader(file))[-1]
        figures = {name: float(one) for name, one in last.items() if name != "date" and one}
        self.agree("the CSV and to_frame", figures, frame.iloc[-1].to_dict())

    def check_reports(self) -> None:
        """The command's report and the notebook's have the answer that was printed."""
        self.invoke("run", *self.words, "--json", "--out", "command.html")
        rebound_tui.report(simulation.simulate(self.scenario)).save("notebook.html")
        for name in ("command.html", "notebook.html"):
            page = _squeezed(html.unescape(re.sub("<[^>]*>", "", Path(name).read_text())))
            for line in self.printed.split("\n\n")[0].splitlines():
                if _squeezed(re.sub(r"· ! [^·]*", "", line)) not in page:
                    self.faults.append(f"{name} lacks the line {line!r}")

    def check_extras(self) -> None:
        """A stress test, replicates and a posterior leave the run as it is. Each row reruns."""
        if not self.case.extras:
            return
        self.invoke("run", *self.words, *self.extras(), "--no-charts")
        more = self.ask("run", *self.words, *self.extras())
        self.agree("run and its extras", _gist(self.run), _gist(more))
        for name, row in more.get("stress", {}).items():
            alone = simulation.simulate(self.scenario.with_values(row["values"]))
            self.agree(f"--stress and a run with {name}", _gist(row), _gist_of(alone))
        if shared := self.extras("--stress"):
            first = self.ask("compare", *self.words, "--with", "duration=20", *shared)["runs"][0]
            odds = {key: more[key] for key in ("chance", "posterior") if key in more}
            self.agree("run's probabilities and compare's", odds, first)

    def check_timing(self) -> None:
        """A timing has the run at its start, and the same advice as the run gives."""
        moved = self.case.moved or self.scenario.plan.main_name
        plan = self.scenario.plan.moving(moved)
        timing = ("timing", *self.words, "--of", moved)
        printed = self.invoke(*timing, "--no-charts").stdout
        is_exact = _when(self.printed) and "rebound timing" not in self.printed
        if moved == self.scenario.plan.main_name and is_exact:
            self.agree("run's advice and timing's", _when(self.printed), _when(printed))
        if not plan.main.is_active:
            return
        one = self.ask(*timing, "--starts", plan.main.start)
        row = {"verdict": one["verdicts"][0], "assessment": one["assessments"][0]}
        row["change"] = {name: values[0] for name, values in one["change"].items()}
        self.agree("run and timing", _gist(self.run), row)
        if "--stress" in self.case.extras:
            starts = f"{plan.main.start},{plan.main.start + 30}"
            self.invoke(*timing, "--starts", starts, "--stress", "--no-charts")

    def check_compare(self) -> None:
        """A comparison has the run, and the variant has the figures that it has alone."""
        compare = ("compare", *self.words, "--with", self.case.variant)
        self.invoke(*compare, "--no-charts")
        first, second = self.ask(*compare)["runs"]
        self.agree("run and compare", _gist(self.run), _gist(first))
        alone = simulation.simulate(self._variant()).to_json()
        figures = {key: alone[key] for key in ("deaths", "infections", "highest") if key in alone}
        self.agree("a variant alone and in compare", figures, second)

    def _variant(self) -> simulation.Scenario:
        return varied(self.scenario, read_variant(self.case.variant)[1])

    def _search(self) -> tuple[str, list[str]]:
        """The intervention that a search moves, and the flags that have it do so."""
        plan = self.scenario.plan
        if "campaign" not in plan.active and "restriction" in plan.active:
            start = plan.main.start
            return "restriction", [*self.words, "--vary", f"restriction.start={start},{start + 20}"]
        held = [flag for flag in self.case.flags if flag.startswith("--start ")]
        return "campaign", self.case.words(*held)

    def _rerun(self, moved: str, found: Json, priority: list[float]) -> Json:
        """`rebound run` of a plan that a search has found."""
        if moved == "restriction":
            start = found.get("varied", found)["restriction.start"]
            return self.ask("run", _SAVED, "--set", f"restriction.start={start:.0f}")
        plan = ["--start", found["start"], "--duration", found["duration"]]
        plan += ["--coverage", self.scenario.campaign.doses_per_head]
        plan += ["--priority", ",".join(map(repr, priority))] if priority else []
        return self.ask("run", _SAVED, *plan)

    def check_sweep(self) -> None:
        """Each row of a small sweep's shortlist is what a run of that plan gives."""
        moved, words = self._search()
        if moved == "campaign":
            start = self.scenario.campaign.start
            words += ["--starts", f"{start // 2},{start},{start + 20}"]
            words += [] if "--duration" in words else ["--durations", "30,60"]
            if self.scenario.ages and not {"--priority", "--no-campaign"} & set(words):
                words += ["--priority", ",".join(map(repr, self.scenario.strategy.priority))]
        self.ask("sweep", *words, "--out", "sweep", "--workers", 1, "--engine", self.case.engine)
        self.invoke("pareto", "sweep", "--shortlist", 2, *self.extras())
        for row in self.ask("pareto", "sweep", "--shortlist", 2)["shortlist"]:
            run = self._rerun(moved, row, [row[f"priority_{age}"] for age in self.scenario.ages])
            change = {name: row.get(f"{name}_change") for name in run["change"]}
            self.agree("run and pareto", _gist(run), _gist(row | {"change": change}))

    def check_optimize(self) -> None:
        """The best plan that `optimize` finds gives the same figures when it is run."""
        moved, words = self._search()
        self.invoke("optimize", *words, "--budget", 40)
        best = self.ask("optimize", *words, "--budget", 40)
        run = self._rerun(moved, best, list(best["priority"].values()))
        self.agree("run and optimize", _gist(run), _gist(best))

    def check_app(self) -> None:
        """The app has the run's answer, and its pins are the variants of the command it offers."""
        asyncio.run(self._visit(self.scenario, self._variant()))

    async def _visit(self, scenario: simulation.Scenario, variant: simulation.Scenario) -> None:
        rebound = ReboundApp(scenario, _SAVED)
        async with rebound.run_test(size=(120, 36)) as pilot:
            await settle(pilot)
            view = cast(Explorer, rebound.view)
            shown = view.answer.shown.plain
            for line in self.printed.split("\n\n")[0].splitlines():
                if _squeezed(line) not in _squeezed(shown) and "rebound timing" not in line:
                    self.faults.append(f"run says {line!r}, and the app says:\n{shown}")
            view.document.change(variant)
            for action in (view.action_pin, view.action_undo):
                action()
                await settle(pilot)
            pin, command = view.charts.pins[0], view.command()
        second = self.ask(*shlex.split(command)[1:])["runs"][1]
        self.agree("a pin and the app's command", _gist_of(pin), _gist(second))

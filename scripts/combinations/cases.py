"""Draws a scenario and a few flags. Days and shares are drawn so that each flag should matter."""

import os
import random
import shlex
from dataclasses import dataclass, field
from pathlib import Path

import simulation

ROOT = Path(__file__).resolve().parents[2]
FIT = ROOT / "tests" / "fixtures" / "v2" / "fit"
ISLAND = ROOT / "docs" / "island" / "island.toml"
_PLACES = {"Italy": "Sud", "Australia": "Queensland", "Iceland": "Capital Region"}
OF_A_CAMPAIGN = ("--start", "--duration", "--coverage", "--priority", "--boosters")
_PRESETS = ("spain", "spain", "spain-2021", "influenza", "influenza-yearly", "rsv", "sirs")


@dataclass
class Case:
    """A scenario's source and flags, with what else is asked of the commands that take it."""

    source: str
    flags: list[str] = field(default_factory=list)  # each with its value, as typed
    files: dict[str, str] = field(default_factory=dict)  # the text of those that the flags name
    variant: str = "start=20"  # for `compare`, and for a pin in the app
    extras: list[str] = field(default_factory=list)  # --stress, --replicates or --posterior
    moved: str | None = None  # for `timing --of`
    engine: str = "numpy"

    def words(self, without: str | None = None) -> list[str]:
        """The source and the flags, as a shell would split them."""
        return [self.source, *shlex.split(" ".join(f for f in self.flags if f != without))]


def draw(seed: int) -> Case:
    """The case of a seed. EpiSim folders are among the sources if REBOUND_TEST_DATA is set."""
    rng = random.Random(seed)
    sources = [*_PRESETS, str(ISLAND), str(FIT)]
    if data := os.environ.get("REBOUND_TEST_DATA"):
        sources.append(f"{data}/{rng.choice(['five-patches', 'spain-provinces'])}")
    case = Case(rng.choice(sources), engine=rng.choice(["numpy", "numba"]))
    country = rng.choice(list(_PLACES)) if case.source in _PRESETS[:-1] else None
    is_slow = case.source.startswith("influenza")  # years of warm-up, so it gets few regions
    country = country if is_slow or rng.random() < 0.5 else None
    ages = rng.choice(["0,20,65", "0,5,18,60"]) if country and rng.random() < 0.5 else None
    case.flags += [f"--{name} {one}" for name, one in (("country", country), ("ages", ages)) if one]
    scenario = simulation.load_scenario(case.source, country=country, ages=ages)
    first = scenario.plan.main.start if case.source == "rsv" else 0
    young = next(iter(scenario.ages), "")
    place = _PLACES[country] if country else "Port" if "child" in scenario.ages else "Madrid"
    place = "P2" if case.source.endswith("five-patches") else place

    def day(low: int = 10, high: int = 120) -> str:
        number = first + rng.randint(low, high)
        return str(rng.choice([number, scenario.date(number) or number]))

    def share(low: int = 20, high: int = 60) -> float:
        return rng.randint(low, high) / 100

    cut = f"{young}={share()}" if young and rng.random() < 0.3 else f"{share():.0%}"
    levels = f"day,level\n{first + 30},0.5\n{first + 60},1\n{first + 100},0.3\n{first + 150},0\n"
    case.files["levels.csv"] = levels
    restrictions = [
        f"--restrict {day(10, 70)}:{day(80, 170)}:{cut}",
        f"--set restriction.table=levels.csv --set restriction.strength={share()}",
    ]
    new = [rng.choices(restrictions, [3, 1])[0]] * 3
    old_ones = [f"--start {day()}", f"--coverage {share(5, 50)}"]
    if scenario.days > 300:  # a shorter run keeps the case small
        case.flags.append(f"--days {first + rng.choice([350, 450, 550])}")
    old_ones += [f"--duration {rng.randint(15, 90)}", f"--set seasonality={share(5, 25)}"]
    changes = f"'changes=[{{day={first + rng.randint(30, 90)},factor={share(60, 90)}}}]'"
    case.variant = f"start={day()}"
    if scenario.model == "sirs" and rng.random() < 0.8:  # the others check that it refuses well
        old_ones.append("--policy threshold")
    else:
        new += [
            f"--within '{place}'",
            "--set immunity_stages=4",
            "--set waning_stages=4",
            f"--set halved_at={share(2, 20)}",
            f"--set 'escapes=[{{day={day(100, 190)},share={share()}}}]'",
            f"--set repeat_every={rng.choice([180, 360 if scenario.plan.main.period else 365])}",
            f"--set capacity={rng.choice(['300', '20k', '190k'])}",
        ]
        confinement = f"{{day={day(20, 60)},reduction={share()}}},{{day={day(70, 130)}}}"
        weights = ",".join(f"{age}={rng.randint(1, 9)}" for age in scenario.ages)
        old_ones += [
            f"--priority '{rng.choice(['>'.join(scenario.ages[::-1]), weights])}'",
            f"--set uptake={share(15, 30)}",
            f"--set warm_up_days={rng.choice([400, 800])}",
            "--set pooled=true",
            f"--set 'measures=[{confinement}]'",
            f"--set {changes}",
            "--set open_to_all=true" if place == "P2" else "--boosters",  # nobody wanes there
            "--set baseline=no_measures",
            "--no-campaign",
        ]
        if rng.random() < 0.4:
            case.variant = f"changes=[{{day={first + 45},factor={share(50, 55)}}}]"
    case.flags += dict.fromkeys([*rng.sample(new, 3), *rng.sample(old_ones, 3)])
    if "--no-campaign" in case.flags:
        case.flags = [flag for flag in case.flags if not flag.startswith(OF_A_CAMPAIGN)]
    if case.source == "rsv" or any(flag.startswith("--within") for flag in case.flags):
        case.flags = [flag for flag in case.flags if "pooled" not in flag]  # it has one patch
    extras = ["--stress", "--replicates 6 --workers 1"]
    case.extras = [one for one in extras if rng.random() < 0.35]
    if case.source == str(FIT):
        case.extras.append(f"--posterior {shlex.quote(case.source)} --draws 20")
    if any("restrict" in flag for flag in case.flags) and rng.random() < 0.4:
        case.moved = "restriction"
    return case

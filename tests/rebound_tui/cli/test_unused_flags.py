"""No flag is ignored in silence."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from rebound_tui.cli import app
from rebound_tui.cli.options import tell_other_axes
from tests.support import FIXTURES

RUN = "run island/island.toml --days 30 --json"
SWEEP = "sweep island/island.toml --days 30 --durations 5 --priority 1,1,1 --workers 1 --out s"
SEEDED = "--set initial.file=seeds.csv"


def told(line, code=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.stderr


@pytest.fixture(autouse=True)
def files(island):
    shutil.copytree(FIXTURES / "v1" / "fit", "fit")
    Path("seeds.csv").write_text("id,child,adult,elder\n01,1,2,3\n")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--draws 5", "--draws has no effect without --posterior"),
        ("--workers 2", "--workers has no effect without --replicates"),
        ("--log", "--log has no effect where no chart is drawn"),
        ("--start 4 --set start=9", "--start has no effect beside --set start=9"),
        ("--rate 0.01 --set coverage=5%", "--rate has no effect beside --set coverage=5%"),
        ("--set r0=2 --set disease.beta=0.1", "--set r0=2 has no effect beside"),
        ("--set onset_rate.elder=0.2 --set onset_rate=0.3", "elder=0.2 has no effect beside"),
        ("--set enabled=true --no-campaign", "has no effect beside --no-campaign"),
        (f"{SEEDED} --set exposed=5", "--set exposed=5 has no effect beside initial.file"),
        ("--set scale_seeds=2", "has no effect without initial.file"),
        ("--no-campaign --set repeat_every=365", "365 has no effect while the campaign is off"),
        ("--no-campaign --set waning_stages=4", "has no effect while nobody is vaccinated"),
        ("--set immunity_days=inf --set immunity_stages=4", "while disease.immunity_days is inf"),
        ("--set open_to_all=true --boosters", "--boosters has no effect beside campaign.open_to"),
        ("--set baseline=no_measures", "has no effect without contact changes or confinement"),
        ("--set icu_probability=0 --set capacity=9", "while clinical.icu_probability is 0"),
        ("--set pooled=true --set seed_patches=02", "has no effect beside region.pooled"),
    ],
)
def test_a_flag_that_has_no_effect_is_named(flags, words):
    assert words in told(f"{RUN} {flags}")


def test_flags_that_agree_or_add_up_are_not():
    flags = "--start 4 --set start=4 --set onset_rate=0.3 --set onset_rate.elder=0.2"
    assert "no effect" not in told(f"{RUN} {flags} --set r0=2 --set beta=none")


def test_a_campaign_that_a_command_switches_on_uses_its_fields():
    off = "island/island.toml --days 30 --json --set enabled=false --set uptake=0.1"
    assert "no effect" not in told(f"timing {off} --starts 1")
    assert "no effect" not in told(f"compare {off} --with start=1")
    assert "campaign is off; --start switches it on" in told(f"compare {off} --with r0=2")


def test_a_field_of_the_other_model_is_refused_as_such():
    assert "only a metapop scenario has that field" in told("run sirs --set waning_stages=4", 2)


def test_a_field_that_a_file_replaces_cannot_be_varied():
    assert "beside initial.file" in told(f"{SWEEP} {SEEDED} --starts 1 --vary exposed=1,2", 2)
    assert "beside initial.file" in told(
        f"sensitivity island/island.toml {SEEDED} --only exposed", 2
    )


def test_a_search_says_which_flags_it_does_not_follow():
    said = told(f"{SWEEP} --starts 1 --set start=9 --grid paper --engine numpy --json")
    assert "--set start=9 does not hold the start still; --start does" in said
    assert "--grid has no effect where the starts are given" in said


def test_a_variant_that_has_no_effect_is_named():
    said = told(f"compare island/island.toml --days 30 --json {SEEDED} --with exposed=5")
    assert "--with exposed=5 has no effect beside initial.file" in said


@pytest.mark.parametrize(
    "line",
    [
        "run fit --set r0=1.8",
        "run fit --set beta=0.04 --replicates 4",
        "compare fit --with r0=1.8",
        "compare fit --set r0=1.8 --with start=3",
    ],
)
def test_draws_never_replace_a_value_that_was_typed(line):
    assert "draws of disease.beta would replace the value" in told(f"{line} --posterior fit", 2)


def test_draws_never_replace_an_assumption_that_was_chosen():
    told(f"{SWEEP.replace('island/island.toml', 'fit')} --starts 1 --vary r0=1.8,2 --engine numpy")
    assert "r0: the fit's draws" in told("pareto s --posterior fit --assume r0=1.8", 2)
    said = told("pareto s --posterior fit --draws 2 --workers 1 --json")
    assert "take the place of the swept disease.r0" in said


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{RUN} --coverage 6", "--coverage: 6 is read as 600%; for 6 per cent, write 6%."),
        (f"{RUN} --set capacity=3.500", "--set capacity: 3.500 is read as 3.5, with a decimal"),
        (
            f"{RUN.replace('run', 'compare')} --with coverage=2",
            "--with coverage: 2 is read as 200%",
        ),
    ],
)
def test_a_number_that_may_mean_something_else_is_taken_and_its_reading_named(line, words):
    assert words in told(line)


def test_so_is_such_a_number_on_an_axis(island, capsys):
    tell_other_axes(island, ["capacity=900:1.200:100"], "1,5,6")
    beds, doses = capsys.readouterr().err.splitlines()
    assert "--vary capacity: 1.200 is read as 1.2," in beds
    assert "--coverages: 5 is read as 500%" in doses


def test_so_is_such_a_cap():
    told(f"{SWEEP} --starts 1 --engine numpy")
    said = told("pareto s --cap deaths=0.001k --cap 9.000 --json", 1)
    assert "--cap: 9.000 is read as 9, with a decimal point; for thousands, write 9000." in said
    assert said.count("is read as") == 1


def test_a_number_with_one_meaning_is_taken_without_a_word():
    assert "is read as" not in told(f"{RUN} --coverage 600% --set capacity=3,500 --set r0=2.125")


@pytest.mark.parametrize("priority", ["old>young", "65+"])
def test_a_refused_priority_is_answered_with_two_that_work(priority):
    examples = re.findall(r"like (\S+?),?\s", told(f"{RUN} --priority '{priority}'", 2))
    assert examples == ["'elder>adult>child'", "child=0,adult=0,elder=1"]
    for example in examples:
        told(f"{RUN} --priority {example}")


def test_the_help_for_the_priority_is_in_the_scenarios_own_groups():
    told("init island/island.toml --out new.toml")
    assert "like elder>adult>child." in Path("new.toml").read_text()


@pytest.mark.parametrize(
    ("flag", "words"),
    [("--beds", "use --set capacity="), ("--r0", "use --set r0="), ("--strat", "--start")],
)
def test_a_flag_that_names_a_field_points_to_set(flag, words):
    assert words in told(f"{RUN} {flag} 3", 2)


def test_pareto_can_leave_out_its_charts():
    shutil.copytree(FIXTURES / "v1" / "sweep", "swept")
    plain, drawn = (
        CliRunner().invoke(app, ["pareto", "swept", flag]).stdout
        for flag in ("--no-charts", "--charts")
    )
    assert "┤" in drawn
    assert "┤" not in plain
    assert "deaths" in plain

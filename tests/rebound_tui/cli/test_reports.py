import re
import shlex
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from rebound_tui.presentation import print_style
from rebound_tui.presentation.builders.paper_charts import paper_charts
from rebound_tui.presentation.descriptions.chart import Chart, Heat, Series
from rebound_tui.presentation.page.plot import plot
from simulation.models.metapop.model import MetapopModel
from tests.support import FIXTURES

ISLAND = "island/island.toml"
SWEEP = FIXTURES / "v1" / "sweep"


def rebound(line):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


class Page(HTMLParser):
    """What a browser would find in a file."""

    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.attributes = set()
        self.listings = []
        self.text = ""
        self.source = Path(path).read_text()
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data
        if self.tags[-1:] == ["pre"] and data.strip():
            self.listings.append(data)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"run {ISLAND}", ["REBOUND", "+4.9%", "Susceptibles, beyond", "to save the most lives"]),
        ("run sirs --days 60 --log", ["population is 47M", "Infected, I"]),
        (f"compare {ISLAND} --with 'start=9 coverage=5%'", ["start=9 coverage=0.05", "2025-01-10"]),
        (f"timing {ISLAND} --starts 10,50,200", ["When to start", "by start day"]),
        (f"pareto {SWEEP} --shortlist 2", ["Fewest deaths", "The shortlist", "Vaccinate"]),
    ],
)
def test_a_report_stands_alone_and_its_command_writes_it_again(island, when, line, said):
    rebound(f"{line} --out 'a report.html'")
    page = Page("a report.html")
    for words in (*said, "Assumptions", "Versions", simulation.__version__):
        assert words in page.text
    assert "figure" in page.tags
    assert not {"script", "link", "img"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert not re.search(r"url\(|@import|\bnan\b", page.source)
    Path("a report.html").unlink()
    rebound(page.listings[0].splitlines()[-1].removeprefix("rebound "))
    assert Page("a report.html").source == page.source


def test_the_scenario_in_a_report_runs_beside_its_tables(island):
    shown = rebound(f"run {ISLAND} --start 20 --out a.html --no-charts")
    shutil.move("island", "elsewhere")
    Path("elsewhere/copy.toml").write_text(Page("a.html").listings[1])
    assert rebound("run elsewhere/copy.toml --no-charts") == shown


@pytest.mark.parametrize(
    "flags",
    [
        "--starts 10:70:20 --durations 30 --priority-step 0.25",
        "--starts 5,9,60 --priority 1,2,0 --coverages 10%,30% --vary waning_days=40,90 --budget "
        "8 --seed 3",
    ],
)
def test_a_fronts_report_has_the_command_of_its_sweep(island, flags):
    rebound(f"sweep {ISLAND} --days 120 {flags} --engine numpy --workers 1 --out s --json")
    rebound("pareto s --shortlist 1 --out a.html --json")
    shortlist, _ = Path("a.html").read_text().split("The front</h2>")
    assert re.search(r"(child|adult|elder)( first)? \([\d.]+k doses\)", shortlist)
    commands, scenario = Page("a.html").listings
    shutil.move("s", "first")
    shutil.copytree("first/inputs", ".", dirs_exist_ok=True)
    Path("scenario.toml").write_text(scenario)
    rebound(
        f"{commands.splitlines()[1].removeprefix('rebound ')} --engine numpy --workers 1 --json"
    )
    assert Path("s/results.csv").read_text() == Path("first/results.csv").read_text()


def test_names_stay_text():
    name = '<b id="x">R&D</b> {{ 7*7 }}'
    Path("p.csv").write_text("id,area,<i>a,b&c\n1,50,40000,60000\n")
    data = {"name": name, "description": name, "ages": ["<i>a", "b&c"], "age_bounds": [0, 50]}
    data |= {"days": 150, "region": {"patches": "p.csv"}}
    simulation.save_scenario(simulation.MetapopScenario.from_data(data), "s.toml")
    for line in ("run s.toml", f"compare s.toml --with {shlex.quote('name=<b>')}"):
        rebound(f"{line} --out a.html")
        page = Page("a.html")
        assert name in page.text
        assert "<i>a" in page.text
        assert not {"b", "i"} & set(page.tags)


def test_a_reports_maps_put_each_patch_in_its_place_and_colour():
    rows = ["id,name,area,lat,lon,Y,M,O", "1,<i>Old</i>,900,50,1,1e4,1e4,9e4"]
    Path("p.csv").write_text("\n".join([*rows, "2,Young,900,50,2,9e4,1e4,1e3", ""]))
    line = "run spain --set region.patches=p.csv --start 5 --days 200 --out a.html"
    rebound(line)
    page = Page("a.html")
    deaths = page.source.partition("Deaths per 100,000</figcaption>")[2].partition("</figure>")[0]
    shapes = re.findall(r'color="(.*?)" d="M(\d+).*?<title>(.*?): ', deaths)
    (old, west), (young, east) = (
        (colour, int(x)) for colour, x, _ in sorted(shapes, key=lambda one: one[2])
    )
    assert (old, young) == (print_style.colour("level5"), print_style.colour("level0"))
    assert west < east
    assert re.search(r"Highest: <i>Old</i> [\d.k]+\.Lowest: Young", page.text)
    assert "i" not in page.tags
    rebound("run influenza --country Kenya --days 300 --no-campaign --out b.html")
    assert "<h2>Where" in page.source
    assert "<h2>Where" not in Page("b.html").source


def test_a_line_is_drawn_to_scale_and_broken_where_it_has_no_value():
    line = Series("a", np.arange(5.0), np.array([0, 50, np.nan, 100, 0]))
    made = plot(Chart("", [line]))
    assert made.shapes[0].path == "M0 1000h0L250 537M750 74.1h0L1000 1000"
    assert (7.41, "100") in made.y_ticks()


def test_a_heat_map_colours_a_rise_and_a_fall_apart():
    heat = Heat([0, 1], [0, 1], np.array([[-0.5, 0.5], [np.nan, 0.5]]))
    boxes = {shape.colour: shape.path for shape in plot(Chart("", heat=heat)).shapes}
    assert boxes == {
        print_style.DIVERGING[0]: "M0 1000H500V500H0Z",
        print_style.DIVERGING[-1]: "M500 1000H1000V500H500ZM500 500H1000V0H500Z",
    }


@pytest.mark.parametrize(("groups", "least"), [(5, 90), (16, 35)])
def test_groups_have_colours_apart(groups, least):
    colours = np.array(
        [list(bytes.fromhex(print_style.colour(str(n), groups)[1:])) for n in range(groups)]
    )
    apart = np.linalg.norm(colours[:, None] - colours, axis=2)
    assert apart[np.triu_indices(groups, 1)].min() > least


def test_every_age_is_drawn_on_paper():
    scenario = simulation.load_scenario("spain", ages=range(0, 80, 5))
    result = simulation.simulate(scenario.with_values(days=120))
    deaths = paper_charts(result)[-1]
    assert sum(area.y[-1] for area in deaths.stack) == pytest.approx(result.run.outcomes.deaths)
    assert len({shape.colour for shape in plot(deaths).shapes if shape.kind == "area"}) == 16


def test_a_large_region_is_told_which_command_says_when_to_start(island, when, monkeypatch):
    monkeypatch.setattr(MetapopModel, "seconds_a_run", 1)
    assert "rebound timing does that" in rebound(f"run {ISLAND} --start 7 --no-charts")


def opening(path):
    summary = re.search(r'<p class="summary">(.*?)</p>', Page(path).source)[1]
    assert 2 <= len(re.findall(r"[.](?: |$)", summary)) <= 3
    return summary


def test_a_report_on_one_seasonal_campaign_opens_with_lives_the_years_after_and_its_basis():
    rebound("run influenza --country Kenya --ages 0,5,20,65 --out k.html --json")
    summary = opening("k.html")
    assert summary.startswith("Vaccinating every year prevents about 1,000 deaths")
    assert "only once, with nobody vaccinated in later years" in summary
    assert "not been fitted to observed data; the answer for a single campaign changes" in summary
    assert all(words in Page("k.html").text for words in ("Season", "Deaths averted", "65+"))


@pytest.mark.parametrize("line", ["run", "timing --starts 9,50", "compare --with start=9"])
def test_a_report_on_a_fit_says_that_it_is_fitted(line):
    command, *flags = line.split()
    rebound(f"{command} {FIXTURES / 'v1' / 'fit'} {' '.join(flags)} --days 200 --out a.html --json")
    assert "prevents about" in opening("a.html")
    assert "The model was fitted to observed data" in opening("a.html")


def test_a_report_under_a_cap_lists_nothing_above_it():
    swept = simulation.open_sweep(FIXTURES / "v2" / "search")
    cap = np.median(swept.rows["highest_icu"])
    rebound(f"pareto {swept.folder} --cap {cap:.0f} --out a.html --json")
    loads = re.findall(r"at most ([\d.]+) in ICU", Page("a.html").text)
    assert loads and max(map(float, loads)) <= cap
    assert not re.search("Tallest|raise the next peak", Page("a.html").text)
    assert "The best of the 48 plans" in opening("a.html")


def test_a_picture_names_its_scenario_and_strategy():
    rebound("run sirs --days 60 --start 12 --out a.svg")
    assert "30% of the people over 30 days from day 12" in Path("a.svg").read_text()
    assert "<!-- sirs -->" in Path("a.svg").read_text()

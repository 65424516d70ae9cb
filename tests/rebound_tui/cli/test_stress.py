"""The stress test as the commands print it."""

import json
from pathlib import Path

import pytest

from tests.rebound_tui.cli.test_reports import SWEEP, Page, rebound

ISLAND = "island/island.toml --days 300"


def test_a_steady_answer_is_one_sentence_and_a_row_an_assumption(island):
    said = rebound(f"run {ISLAND} --start 20 --stress")
    assert "Stress " in said and "Saves lives under all 8 assumptions (" in said
    assert said.count("│") == 16


def test_one_influenza_campaign_names_what_turns_it_and_never_reads_as_harm_from_vaccines():
    said = rebound("run influenza --stress --set warm_up_days=1461")
    assert "with sharper waning, if the campaign is not repeated." in said
    assert "Repeated every year: Saves lives under all 8 assumptions" in said


def test_sirs_leads_with_the_rebound_and_says_what_it_lacks():
    said = rebound("run sirs --days 400 --start 105 --stress")
    assert "It rebounds by 64% to 103% with shorter immunity and longer immunity." in said
    assert "only the metapopulation model has these" in " ".join(said.split())
    rows = json.loads(rebound("run sirs --days 400 --start 105 --stress --json"))["stress"]
    assert [row["turns"] for row in rows.values()] == [True, True]


def test_timing_says_when_no_start_is_recommended_under_all():
    line = "timing sirs --days 400 --starts 50:110:10 --stress --out t.csv --out t.html"
    assert "No start is recommended under all 3 assumptions." in rebound(line)
    assert "rating,rating_shorter_immunity," in Path("t.csv").read_text()
    assert "Under other assumptions" in Page("t.html").text


def test_timing_tests_the_starts_of_a_restriction(island):
    line = f"timing {ISLAND} --restrict 30:70:50% --of restriction --starts 40,70 --json"
    found = json.loads(rebound(f"{line} --stress"))["stress"]["longer_immunity"]
    alone = json.loads(rebound(f"{line} --set immunity_days=200"))
    assert found["recommended_starts"] == alone["recommended_starts"]
    assert found["fewest_deaths_change"] == pytest.approx(alone["fewest_deaths_change"])


def test_pareto_tests_the_shortlist():
    line = f"pareto {SWEEP} --shortlist 2 --stress"
    said = rebound(f"{line} --out p.html")
    assert "Plan 2  Saves lives under" in said and "Plan 1" in Page("p.html").text
    picks = json.loads(rebound(f"{line} --json"))["shortlist"]
    first, second = (pick["stress"]["new_variant"] for pick in picks)
    assert first["values"] == second["values"] and first["change"] != second["change"]


def test_reports_have_a_bar_for_each_row(island):
    rebound(f"run {ISLAND} --out r.html")
    page = Page("r.html")
    assert page.source.count('<svg class="bar"') == 16 and "of the 7 other common" in page.text
    rebound(f"sensitivity {ISLAND} --only beta --only waning_days --out s.html")
    assert Page("s.html").source.count('<svg class="bar"') == 2


def test_a_lockdown_that_only_puts_deaths_off_says_so():
    said = rebound("run spain --no-campaign --restrict 70:130:50% --stress")
    assert "Over 1,200 days, most of the plan's gain is lost" in said
    assert "Left out, as nobody is vaccinated" in " ".join(said.split())

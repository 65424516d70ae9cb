"""Published files, unchanged, through one command each. Their sums are taken here with csv."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from rebound_tui.cli import app
from simulation.formats.tables import separators
from simulation.models.metapop import detailed_run

ITALY = (
    "--column id=codice_regione --column name=denominazione_regione --column age=range_eta "
    "--column people=totale_generale --column lat=latitudine_regione "
    "--column lon=longitudine_regione"
)


def rebound(line, code=0, piped=None):
    result = CliRunner().invoke(app, shlex.split(line), input=piped, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def rows(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def total(table, *columns):
    return sum(float(row[name] or 0) for row in table for name in columns if row[name] != "NA")


@pytest.fixture
def published(data):
    Path("published").symlink_to(data / "published")
    return lambda name: rows(f"published/{name}.csv")


def test_italys_population_becomes_a_region_that_runs(published):
    line = f"import patches published/italy-population.csv --scenario spain --out p.csv {ITALY}"
    assert "overlap (0-15 and 05-11" in rebound(line, 2).stderr
    said = rebound(f"{line} --where range_eta!=05-11 --where range_eta!=12-19")
    kept = [r for r in published("italy-population") if r["range_eta"] not in ("05-11", "12-19")]
    assert len(rows("p.csv")) == 21
    assert total(rows("p.csv"), *"YMO") == pytest.approx(total(kept, "totale_generale"), abs=1e-3)
    assert "has no row for 0-15, 16-19" in said.stderr
    rebound("run spain --set region.patches=p.csv --days 150 --patches by-patch.csv --json")
    assert len(rows("by-patch.csv")) == 21


def test_italys_first_doses_become_a_roll_out(published):
    rebound("import doses published/italy-doses-2020.csv --column doses=d1 --out d.csv")
    doses = total(published("italy-doses-2020"), "d1")
    assert total(rows("d.csv"), *"YMO") == pytest.approx(doses)
    run = "run spain --days 20 --set start_date=2020-12-20 --set campaign.enabled=false --json"
    given = json.loads(rebound(f"{run} --set rollout.table=d.csv").stdout)["doses_given"]
    assert given == pytest.approx(doses)


def test_new_yorks_commuting_becomes_a_trips_table(published):
    rebound("import trips published/new-york-commuting.csv --out t.csv")
    source = published("new-york-commuting")
    ours = {(row["origin"], row["destination"]): row["trips"] for row in rows("t.csv")}
    assert ours == {(row["origin"], row["destination"]): row["flow"] for row in source}
    counties = {row["origin"] for row in source}
    Path("p.csv").write_text("id,population\n" + "".join(f"{id},300000\n" for id in counties))
    rebound("run spain --days 20 --set region.patches=p.csv --set region.trips=t.csv --json")


def test_spains_matrix_runs_at_three_ages(published):
    matrix, ages = "published/spain-contacts-18.csv", "published/spain-ages-18.csv"
    rebound(f"import contacts {matrix} --people {ages} --scenario spain --out k.csv")
    contacts = np.loadtxt(matrix, delimiter=",")
    people = np.loadtxt(ages, delimiter=",")[:, 1]
    old = people[13:] @ contacts[13:].sum(axis=1) / people[13:].sum()
    assert total(rows("k.csv")[2:], *"YMO") == pytest.approx(old, rel=1e-3)
    for file in (matrix, "k.csv"):
        run = rebound(f"run spain --days 30 --set contacts.matrix_file={file} --json")
        assert "replaces contacts.per_day" in " ".join(json.loads(run.stdout)["notes"])


def test_italys_national_series(published):
    rebound(
        "import observations published/italy-national.csv --out o.csv --column deaths=deceduti "
        "--column cases=totale_positivi --column new_cases=nuovi_positivi "
        "--column icu=terapia_intensiva"
    )
    source, ours = published("italy-national"), rows("o.csv")
    assert total(ours, "new_cases") == total(source, "nuovi_positivi")
    assert total(ours, "cases", "icu") == total(source, "totale_positivi", "terapia_intensiva")
    assert (ours[0]["date"], ours[-1]["deaths"]) == ("2020-02-24", source[-1]["deceduti"])


def test_weekly_admissions_by_state(published):
    line = "import observations published/us-flu-admissions.csv --column admissions=value"
    assert "'location=US'" in rebound(line, 2).stderr
    rebound(f"{line} --where location=US --out o.csv")
    ours = rows("o.csv")
    nation = [row for row in published("us-flu-admissions") if row["location"] == "US"]
    assert total(ours, "admissions") == pytest.approx(total(nation, "value"))
    assert [row["date"] for row in ours] == sorted(row["date"] for row in nation)
    assert {row["period_days"] for row in ours} == {"7"}


def test_canadas_cases_are_seen_to_be_new(published):
    rebound("import observations published/canada-cases.csv --out o.csv")
    assert total(rows("o.csv"), "new_cases") == total(published("canada-cases"), "cases")
    assert rows("o.csv")[-1]["date"] == "2022-05-03"


@pytest.mark.parametrize("country", ["France", "China"])
def test_running_totals_by_country(published, country):
    file = "published/cumulative-by-country.csv"
    rebound(f"import observations {file} --column new_cases={country} --cumulative --out o.csv")
    assert total(rows("o.csv"), "new_cases") == int(published("cumulative-by-country")[-1][country])
    assert min(float(row["new_cases"]) for row in rows("o.csv")) >= 0


def test_it_reads_a_pipe_and_says_what_it_did():
    text = "date,admissions\n2021-01-01,1500\n2021-01-02,20\n"
    said = rebound("import observations -", piped=text)
    assert said.stdout.splitlines()[:3] == [
        "Kept 2 of 2 rows, from date, admissions",
        "Made 2 rows of observations, 2021-01-01 to 2021-01-02",
        "Totals: admissions 1,520",
    ]
    assert "not saved" in said.stderr
    assert json.loads(rebound("import observations - --json", piped=text).stdout)["rows"] == 2


def test_a_run_on_a_huge_region_shows_progress(island, monkeypatch):
    line = "run island/island.toml --days 7 --json"
    monkeypatch.setattr(separators, "_SLOW", 10)
    monkeypatch.setattr(detailed_run, "_MANY_LINKS", 10)
    said = rebound(line).stderr
    assert "Reading R_mobility_matrix.csv" in said
    assert "Running: 0/8" in said


def test_doses_for_other_ages_are_refused_with_a_hint_that_works():
    Path("raw.csv").write_text("day,age,doses\n1,0-49,50\n1,50+,80\n")
    run = "run spain --ages 0,50 --days 5 --set rollout.table=d.csv"
    CliRunner().invoke(app, "import doses raw.csv --out d.csv")
    assert "--ages" in CliRunner().invoke(app, run).stderr
    CliRunner().invoke(app, "import doses raw.csv --ages 0,50 --out d.csv")
    assert Path("d.csv").read_text().split() == ["day,0-49,50+", "1,50,80"]
    assert CliRunner().invoke(app, run).exit_code == 0

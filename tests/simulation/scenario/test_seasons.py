import datetime as dt
from pathlib import Path

import pytest

import simulation
from simulation.scenario.variants import read_variant, variant_text, varied

INFLUENZA = simulation.load_scenario("influenza")


def peak_date(scenario):
    date = scenario.date(scenario.disease.season_peak)
    return date.month, date.day


@pytest.mark.parametrize(("country", "months"), [("Germany", (12, 1, 2)), ("Australia", (6, 7, 8))])
def test_the_wave_stays_in_winter_when_day_0_moves(country, months):
    placed = simulation.load_scenario("influenza", country=country)
    moved = placed.with_values(start_date="2026-12-21", enabled=False)
    assert peak_date(moved) == peak_date(placed)
    peaks = simulation.simulate(moved).baseline.peaks
    assert len(peaks) == 2
    assert all(moved.date(peak.day).month in months for peak in peaks)


def test_the_same_date_of_another_year_changes_no_figure():
    assert INFLUENZA.with_values(start_date="2023-09-01").disease == INFLUENZA.disease


def test_a_peak_that_is_given_with_the_date_is_kept():
    assert (
        INFLUENZA.with_values(start_date="2026-01-01", season_peak=107).disease.season_peak == 107
    )
    leap = INFLUENZA.with_values(start_date="2024-01-01", season_peak="2024-02-29")
    assert peak_date(leap.with_values(start_date="2025-02-01")) == (3, 1)
    sirs = simulation.load_scenario("sirs").with_values(seasonality=0.1, season_peak=30)
    dated = sirs.with_values(start_date="2025-01-01")
    assert dated.disease.season_peak == 30
    assert dated.with_values(start_date="2025-01-11").disease.season_peak == 20


@pytest.mark.parametrize("peak", [{}, {"season_peak": 107}, {"season_peak": 5}])
def test_a_variants_text_gives_its_season_back(peak):
    moved = INFLUENZA.with_values(peak, start_date="2026-03-01")
    assert varied(INFLUENZA, read_variant(variant_text(INFLUENZA, moved))[1]) == moved


def test_a_saved_file_keeps_the_date_when_its_start_date_is_edited():
    simulation.save_scenario(INFLUENZA, "flu.toml")
    assert simulation.load_scenario("flu.toml") == INFLUENZA
    text = Path("flu.toml").read_text().replace("date = 2025-09-01", "date = 2025-11-01")
    Path("flu.toml").write_text(text)
    edited = simulation.load_scenario("flu.toml")
    assert (edited.start_date, peak_date(edited)) == (dt.date(2025, 11, 1), (12, 17))


def test_the_yearly_preset_is_influenza_repeated_for_five_years():
    yearly = simulation.load_scenario("influenza-yearly")
    own = {"name": yearly.name, "description": yearly.description}
    assert yearly == INFLUENZA.with_values(own, repeat_every=365, days=1826)

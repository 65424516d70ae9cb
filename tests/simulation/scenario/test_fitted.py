import re
from pathlib import Path

import numpy as np
import pytest

import simulation
from rebound_tui.cli.calibrate import _next_season
from rebound_tui.presentation.builders import answers, comparison, search_words, summaries
from rebound_tui.presentation.builders.assumptions import assumptions
from rebound_tui.presentation.builders.run_tables import outcome_table
from simulation.formats.writing import write_table
from simulation.scenario.fitted import is_fitted
from simulation.search.shortlist import make_shortlist
from simulation.search.start_scan import quick_timing
from tests.support import FIXTURES


def briefs(scenario):
    return [notice.fields["brief"] for notice in simulation.simulate(scenario).notices]


@pytest.mark.parametrize("model", ["sirs", "island"])
def test_a_drift_that_is_held_far_from_1_is_named_with_a_mend_that_works(model, island):
    scenario = island if model == "island" else simulation.load_scenario(model)
    held = scenario.with_values(drift="28=0.9,112=1.5")
    guess = "later waves rest on a guess at contacts"
    assert guess in briefs(held)
    (warning,) = (one for one in simulation.simulate(held).warnings if "drift" in one)
    key, value = re.search(r"--set (\S+)=(\d)", warning).groups()
    for quiet in ({key: value}, {"days": 150}, {"drift": "28=1.5,112=1.1"}):
        assert guess not in briefs(held.with_values(quiet))
    # Where the end of the data is known, a return to 1 after it is known to be a guess too.
    assert guess in briefs(held.with_values({key: value, "fit.last_day": 112}))


def test_a_fit_that_misses_its_data_says_so_in_every_later_answer(island):
    days = np.arange(7, 141, 7)
    write_table(Path("o.csv"), {"day": days, "new_cases": 50 + 900 * (days % 14 == 0)})
    scenario = island.with_values(days=140, drift_days=0)
    fit = simulation.calibrate(scenario, "o.csv", "fit", quick=True, workers=1, until=126)
    assert any("The campaign is the plan under study" in note for note in fit.notes)
    stored = simulation.load_scenario("fit")
    assert stored.fit.last_day == 126
    assert "the fit failed its checks" in briefs(stored)
    opening = summaries.run_summary(simulation.simulate(stored), None)
    assert re.match("Do not plan with these figures: .* it misses the data", opening[-1])


@pytest.mark.parametrize("every", [None, 120])
def test_advice_on_a_plan_after_the_data_names_no_day_within_them(island, every, when):
    scenario = island.with_values(
        days=300, duration=20, repeat_every=every, last_day=100, description="Fitted to something"
    )
    ahead = scenario.with_values(start=130)
    assert simulation.timing(ahead).starts[0] == 101
    assert quick_timing(simulation.simulate(ahead)).starts[0] == 101
    assert simulation.make_grid(ahead).starts[0] == 101
    assert not every or simulation.timing(ahead).starts[-1] == 220
    assert quick_timing(simulation.simulate(scenario.with_values(start=30))).starts[0] == 0


def test_a_capacity_is_not_held_against_unreported_beds_without_a_word(island):
    fitted = island.with_values(reporting="admissions=0.25", days=30)
    warning = simulation.simulate(fitted).warnings[-1]
    assert "has 4 admissions for each" in warning
    assert "--set icu_probability=0.00075,0.0025,0.02." in warning
    assert briefs(fitted)[-1] == ""
    assert "admissions" in briefs(fitted.with_values(capacity=80))[-1]
    swept = simulation.sweep(fitted, simulation.make_grid(fitted, [1], [5], "1/3"), workers=1)
    assert swept.warnings[-1].kind == "unreported_admissions"
    complete = simulation.simulate(fitted.with_values(reporting="admissions=0.9"))
    assert "admissions" not in " ".join(complete.warnings)


def test_one_probability_of_icu_for_all_ages_is_scaled_too(island):
    fitted = island.with_values(reporting="admissions=0.3", icu_probability=0.02, days=5)
    assert "--set icu_probability=0.006." in simulation.simulate(fitted).warnings[-1]


def test_a_fit_stays_fitted_when_it_is_saved_or_its_campaign_changes():
    for folder in (FIXTURES / "v1" / "fit", FIXTURES / "v2" / "fit"):
        scenario = simulation.load_scenario(folder)
        assert scenario == simulation.open_fit(folder).scenario
        simulation.save_scenario(scenario.with_values(start=3), "copy.toml")
        assert is_fitted(simulation.load_scenario("copy.toml"))


def test_a_new_fit_keeps_the_description_that_it_started_from():
    scenario = simulation.load_scenario(FIXTURES / "v1" / "fit").with_values(description="Mine")
    assert not is_fitted(scenario)
    fit = simulation.calibrate(scenario, FIXTURES / "v1" / "observed.csv", quick=True, workers=1)
    assert fit.scenario.description == "Fitted to observations, starting from: Mine"


def test_presets_are_illustrative_but_for_the_one_that_was_fitted_in_its_own_country():
    assert is_fitted(simulation.load_scenario("spain-2021"))
    assert not is_fitted(simulation.load_scenario("spain"))
    simulation.save_scenario(simulation.load_scenario("spain-2021"), "fitted.toml")
    for source in ("spain-2021", "fitted.toml"):
        assert not is_fitted(simulation.load_scenario(source, country="Austria"))


def test_the_hint_after_a_seasonal_fit_moves_the_campaign_past_the_data():
    flu = simulation.load_scenario("influenza-yearly")
    assert _next_season(flu.with_values(last_day=271)) == {"start": "2026-10-01", "days": 1460}
    assert _next_season(flu.with_values(last_day=271, start=300)) == {}


@pytest.fixture(scope="module")
def tall_past():
    """A fitted first winter that filled more beds than the scenario has, and milder ones after."""
    return simulation.load_scenario("influenza-yearly").with_values(
        pooled=True,
        days=730,
        capacity=5500,
        drift="100=1.15,250=1,365=0.97",
        last_day=270,
        description="Fitted to something",
    )


def test_beds_that_were_full_in_the_data_do_not_count_against_a_later_plan(tall_past):
    result = simulation.simulate(tall_past.with_values(start=395))
    ours, theirs = (one.series["icu"] for one in (result.run, result.baseline))
    assert ours[:271].max() > 5500 > ours[271:].max()
    assert result.effect.figures["highest_icu"] == pytest.approx(ours[271:].max())
    assert result.change["highest_icu"] == pytest.approx(ours[271:].max() / theirs[271:].max() - 1)
    assert result.run.outcomes.days_above_capacity == 0
    assert "in hospital from 2026-05-30 on" in answers.run_answer(result).plain
    past = simulation.simulate(tall_past)
    assert past.effect.figures["highest_icu"] == pytest.approx(past.run.series["icu"].max())


@pytest.mark.parametrize("own, tried", [(30, 395), (395, 30)])
def test_the_starts_that_are_tried_decide_whether_advice_is_hindsight(tall_past, own, tried):
    scenario = tall_past.with_values(start=own)
    load = simulation.simulate(scenario.with_values(start=tried)).effect.figures["highest_icu"]
    timing = simulation.timing(scenario, [tried])
    grid = simulation.make_grid(scenario, [tried], [60], priorities=[scenario.strategy.priority])
    swept = simulation.sweep(scenario, grid, workers=1, engine="numpy")
    best = simulation.optimize(
        scenario, starts=[tried], durations=[60], keep_priority=True, caps={"beds": load + 1}
    )
    assert best.feasible
    assert [timing.trials[0].run.figures["highest_icu"], swept.rows["highest_icu"][0]] == (
        pytest.approx([load, load])
    )
    shortlist = make_shortlist(swept, 1, swept.objectives())
    assert shortlist.own is None
    for said in (
        answers.timing_answer(timing),
        search_words.sweep_answer(swept, shortlist),
        search_words.optimum(best),
    ):
        assert ("start after 2026-05-29. In hindsight" in said.plain) == (tried == 30)


def test_a_report_gives_the_r0_that_the_fit_found_and_a_drift_that_can_be_read(island):
    result = simulation.simulate(island.with_values(r0=2, contact_factor=0.8, drift="9=1.1234567"))
    assert "R0 2, or 1.6 with the contact factor" in outcome_table(result).remark
    assert "9 1.123'" in str(assumptions(result.scenario, ()).blocks[1].groups)


def test_a_comparison_marks_hindsight_and_gives_a_shared_warning_once(tall_past):
    compared = simulation.compare_scenarios(tall_past.with_values(drift="250=1.3"), ["start=395"])
    said = comparison.comparison_answer(compared).plain
    assert "! in hindsight: scenario · ! later waves rest on a guess" in said
    assert not any("guess" in row[3].plain for row in comparison.strategies_table(compared).rows)

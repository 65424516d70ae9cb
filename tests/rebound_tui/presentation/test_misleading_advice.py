"""Answers that were true, and still led a reader to the wrong decision."""

import pytest

import simulation
from rebound_tui.presentation.builders import answers, search_words, summaries
from rebound_tui.presentation.builders.timing import timing_table
from simulation.formats.loading import load_model
from simulation.search.shortlist import make_shortlist
from simulation.search.timing import MovablePlan

FLU = simulation.load_scenario("influenza-yearly").with_values(pooled=True, days=1096)
LOCKDOWN = {
    "campaign.enabled": False,
    "restriction.start": 105,
    "restriction.duration": 42,
    "restriction.strength": 0.5,
}


def ratings(timing):
    return [row[1].plain for row in timing_table(timing).rows]


def test_a_busiest_day_before_the_plan_does_not_hide_what_it_does_for_beds():
    scenario = FLU.with_values(start=395, capacity=5500, drift="100=1.15,250=1,365=0.97")
    result = simulation.simulate(scenario)
    ours, theirs = (one.series["icu"] for one in (result.run, result.baseline))
    assert ours.argmax() < 395 and ours.max() > 5500 > ours[395:].max()
    assert result.effect.later_load == pytest.approx((ours[395:].max(), theirs[395:].max()))
    line = answers.run_answer(result).plain
    assert "before it starts, then at most" in line and "within the 5.5k beds" in line
    assert "more than the" not in summaries.run_summary(result, None)[0]
    timing = simulation.timing(scenario, [380, 395])
    assert "before the plan begins" in answers.timing_answer(timing).plain
    assert "No start keeps" not in answers.timing_answer(timing).plain


def test_a_start_over_the_beds_is_not_called_recommended():
    timing = simulation.timing(FLU.with_values(capacity=1000), [30, 120])
    assert ratings(timing) == ["nearest", "over beds"]


def test_a_lockdown_that_overloads_at_every_start_is_not_advised():
    timing = simulation.timing(FLU.with_values(LOCKDOWN), [90, 120])
    assert timing.leader.run.assessment == "overloads"
    assert "gains much without overloading" in answers.timing_answer(timing).plain
    assert "recommended" not in ratings(timing)
    roomy = simulation.timing(timing.scenario.with_values(capacity=1e6), [90, 120])
    assert "recommended" in ratings(roomy)


def test_a_lockdown_against_this_winters_wave_is_not_moved_to_another_year():
    assert MovablePlan(load_model(FLU.with_values(LOCKDOWN)), "restriction").starts == range(365)


def test_a_round_that_the_run_cuts_short_is_not_taken_for_doses_that_nobody_wants():
    timing = simulation.timing(FLU, [365])
    assert timing.notes[0].endswith("the run ends before the doses do.")


@pytest.fixture(scope="module")
def late_sweep():
    return simulation.sweep(FLU, simulation.make_grid(FLU, [75, 105], [30], "1/3"), workers=1)


def test_a_search_that_misses_the_scenarios_own_plan_says_that_it_is_better(late_sweep):
    shortlist = make_shortlist(late_sweep, 3, late_sweep.objectives())
    assert shortlist.own.run.change == pytest.approx(dict(simulation.simulate(FLU).change))
    assert "own campaign is better" in search_words.sweep_answer(late_sweep, shortlist).plain
    wide = simulation.sweep(FLU, simulation.make_grid(FLU, [30], [60], "1/8"), workers=1)
    assert make_shortlist(wide, 3, wide.objectives()).own is None


def test_the_nearest_miss_of_a_cap_gives_its_deaths(late_sweep):
    capped = late_sweep.within("1000")
    assert "fewer deaths." in search_words.nearest_miss(capped)[-1].plain


def test_a_disease_with_nobody_in_care_has_no_busiest_day_before_the_plan(island):
    assert simulation.simulate(island.with_values(icu_probability=0)).effect.later_load is None

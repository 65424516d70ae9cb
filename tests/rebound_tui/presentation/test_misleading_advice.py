"""Answers that were true, and still led a reader to the wrong decision."""

import pytest

import simulation
from rebound_tui.presentation.builders import (
    answers,
    comparison,
    search_words,
    stress_charts,
    stress_words,
    summaries,
)
from rebound_tui.presentation.builders.run_reports import run_report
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
    assert "No start that helps" not in answers.timing_answer(timing).plain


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


@pytest.fixture(scope="module")
def locked_down():
    """A lockdown before Spain's campaign. It keeps within the beds, and costs lives."""
    cut = {"restriction.start": 62, "restriction.duration": 60, "restriction.strength": 0.5}
    return simulation.load_scenario("spain").with_values(cut | {"capacity": 120_000})


def test_a_start_that_fits_the_beds_is_named_even_if_it_saves_no_lives(locked_down):
    timing = simulation.timing(locked_down, [50, 70], of="restriction")
    assert timing.fewest_deaths_start == 70 and not timing.advice.within_limit
    said = answers.timing_answer(timing).plain
    assert "To keep within the 120k beds, start the restriction on day 50, but that means" in said
    assert "If you can accept 128k in ICU, start the restriction on day 70" in said


def test_a_lockdown_is_not_credited_with_the_lives_that_the_campaign_saves(locked_down):
    result = simulation.simulate(locked_down)
    first_line = answers.run_answer(result, result.follow_up).lines[0]
    assert "adding the restriction means 2.2k more deaths" in first_line.plain
    opening = " ".join(summaries.run_summary(result, None))
    assert all(words in opening for words in ("2.2k more", "within the 120,000", "as 30 days"))


def test_a_report_opens_with_the_loss_of_a_gain_that_does_not_last(locked_down):
    result = simulation.simulate(locked_down.with_values(enabled=False))
    assert "in a longer run it prevents about 840" in summaries.run_summary(result, None)[0]


def test_a_comparison_that_advises_a_lockdown_names_the_plan_that_fits_without_one(locked_down):
    plain = locked_down.with_values({"restriction.strength": 0})
    compared = simulation.compare_scenarios(plain, ["start=40", locked_down])
    said = comparison.comparison_answer(compared).plain
    assert "advised: B" in said and "30 contact days lost" in said
    assert "A also fits and needs no restriction, with 1.69k more deaths" in said
    effects = [row[2].plain for row in comparison.strategies_table(compared).rows]
    assert effects == ["helps, over beds", "helps", "helps"]


def test_a_stress_test_says_that_it_is_the_beds_that_fail(locked_down):
    scenario = locked_down.with_values({"enabled": False, "restriction.start": 52, "pooled": True})
    tested = simulation.stress(scenario.with_values(capacity=None))
    loads = sorted(trial.run.figures["highest_icu"] for trial in tested.under.values())
    tested = simulation.stress(scenario.with_values(capacity=(loads[-1] + loads[-2]) / 2))
    assert "in whether the beds are enough" in stress_words.summary(tested)
    effects = [row[-1].plain for row in stress_charts.stress_chart(tested).rows]
    assert sum(effect.endswith(", over beds") for effect in effects) == 1


def test_a_report_of_both_parts_says_when_to_start_each(island, when):
    cut = {"restriction.start": 40, "restriction.duration": 30, "restriction.strength": 0.4}
    report = run_report(simulation.simulate(island.with_values(cut | {"days": 300})), "")
    headings = [part.heading for part in report.parts if part.heading.startswith("When")]
    assert headings == ["When to start the campaign", "When to start the restriction"]
    assert "if the restriction stays as it is" in " ".join(report.summary)

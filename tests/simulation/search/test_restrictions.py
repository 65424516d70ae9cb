"""Advice on restrictions: in a run, a timing, a comparison, a sweep and an optimum."""

import numpy as np
import pytest
from numpy.random import SeedSequence

import simulation
from rebound_tui.presentation.builders import answers, run_tables, shortlist_words
from simulation.formats.loading import load_model
from simulation.results.typical_restrictions import lockdown, school_closure
from simulation.scenario.restriction import read_restriction
from simulation.search.side_by_side import read_variants
from tests.support import refusal

SPAIN = simulation.load_scenario("spain").with_values(days=400)


def restricted(scenario, text="70:130:50%", **values):
    return scenario.with_values(read_restriction(scenario, text), **values)


BOTH = restricted(SPAIN)
ALONE = restricted(SPAIN, enabled=False)


def said(result):
    return answers.run_answer(result, result.follow_up).plain


def test_with_both_each_is_given_alone_against_the_same_baseline():
    both = simulation.simulate(BOTH)
    singles = {"campaign": simulation.simulate(SPAIN), "restriction": simulation.simulate(ALONE)}
    assert both.follow_up.alone == {name: one.effect for name, one in singles.items()}
    assert both.baseline.outcomes == singles["campaign"].baseline.outcomes
    assert both.to_json()["contact_days_lost"] == 30
    assert "Alone  campaign: 8" in said(both) and "Alone" not in said(singles["restriction"])
    assert "dose" not in said(singles["restriction"]).lower()


def test_a_peak_after_the_lifting_is_given_even_before_the_window():
    result = simulation.simulate(restricted(SPAIN, "20:50:60%", enabled=False))
    peak, cases = result.after_restriction, result.run.series["cases"]
    assert 50 < peak.day < result.windows["cases"]
    assert peak.value == cases[50:].max() > 2 * result.run.outcomes.next_peak.value
    assert f"on day {peak.day}" in said(result)
    assert answers.run_answer(result).lines[1].role != "good"


@pytest.mark.parametrize(
    ("text", "cause", "verdict"),
    [("400:450:50%", "begins on day 400", "no_doses"), ("390:450:50%", "still holds", "too_short")],
)
def test_a_restriction_that_the_run_does_not_see_to_its_end_warns(text, cause, verdict):
    result = simulation.simulate(restricted(SPAIN, text, enabled=False))
    assert cause in result.notices[0] and result.verdict == verdict
    assert result.after_restriction is None


def test_a_timing_moves_the_restriction_if_asked_or_if_there_is_no_campaign():
    starts = [30, 70, 110]
    for scenario, of in ((ALONE, None), (BOTH, "restriction")):
        found = simulation.timing(scenario, starts, of=of)
        runs = [simulation.simulate(scenario.with_values({"restriction.start": n})) for n in starts]
        assert found.change["deaths"] == pytest.approx([run.change["deaths"] for run in runs])
        loads = [run.change["highest_icu"] for run in runs]
        assert found.lowest_load_start == starts[np.argmin(loads)]
    assert (
        "Day 30 lowers the load most, to 88.9k in ICU, but with"
        in answers.timing_answer(found).plain
    )
    assert "none to move" in refusal(simulation.timing, SPAIN, of="restriction")
    assert "did you mean" in refusal(simulation.timing, SPAIN, of="restrictions")


def test_a_timing_finds_the_campaign_that_blunts_a_restrictions_rebound():
    found = simulation.timing(BOTH, "20:200:30")
    peaks = found.change["next_peak"]
    assert found.blunting_start == found.starts[np.argmin(peaks)] == 140
    assert min(peaks) < found.fixed.run.change["next_peak"] - 0.3
    assert "Day 140 reduces" in answers.timing_answer(found).plain


def test_a_campaign_is_not_blamed_for_the_harm_of_a_restriction():
    flu = simulation.load_scenario("influenza").with_values(coverage=0.03)
    found = simulation.timing(restricted(flu, "30:300:30%"), [30, 360])
    assert {trial.run.assessment for trial in found.trials} == {"harms"}
    assert found.fewest_deaths_start == 360 and "harms" not in found.advice.ratings
    assert "the campaign itself means" in answers.timing_answer(found).lines[0].plain
    harmful = simulation.simulate(found.scenario.with_values(start=360))
    assert "the campaign alone saves lives" in said(harmful).splitlines()[0]


def test_a_restriction_is_not_blamed_for_a_campaign_that_overloads_alone():
    flu = simulation.load_scenario("influenza").with_values(pooled=True)
    result = simulation.simulate(restricted(flu, "0:5:5%"))
    assert result.effect.is_adverse
    assert result.follow_up.alone["campaign"].assessment == result.assessment
    lives = said(result).splitlines()[0]
    assert "if not repeated" in lives and "restriction" not in lives


def test_a_campaign_is_not_credited_with_contact_changes_that_the_baseline_lacks():
    changes = [{"day": 70, "factor": 0.5}, {"day": 130, "factor": 1}]
    scenario = SPAIN.with_values(changes=changes, baseline="no_measures")
    found, same = (simulation.timing(one, [20, 140]) for one in (scenario, BOTH))
    for ours, theirs in zip(found.trials, same.trials, strict=True):
        assert ours.averted("deaths") == pytest.approx(theirs.averted("deaths"))
    assert "more than the contact change alone" in answers.timing_answer(found).plain
    assert simulation.simulate(scenario).follow_up.alone == {"contact change": found.fixed.run}


def test_a_search_reaches_the_peak_that_a_restriction_puts_off():
    sirs = simulation.load_scenario("sirs").with_values(days=400)
    scenario = restricted(sirs, "41:118:50%")
    put_off = simulation.simulate(scenario.with_values(enabled=False)).run.outcomes.next_peak.day
    last, usual = (simulation.make_grid(one, durations=[30]).starts[-1] for one in (scenario, sirs))
    assert last == int(put_off) > usual + 30


def test_the_words_on_beds_follow_the_starts_that_they_are_about():
    flu = simulation.load_scenario("influenza").with_values(pooled=True, capacity=1e6)
    found = simulation.timing(restricted(flu, "60:300:40%"), [330, 390])
    when = answers.timing_answer(found).plain
    assert when.index("That means up to") < when.index("rebound most")


def test_a_load_over_the_beds_is_given_for_the_run_that_ranks_the_starts():
    found = simulation.timing(SPAIN.with_values(days=70, capacity=300), [10])
    (trial,) = found.trials
    assert trial.longer.excess(300) > trial.run.excess(300) > 0
    assert "in ICU after the run ends" in answers.timing_answer(found).plain


def test_a_disease_without_deaths_is_swept_by_infections(island):
    harmless = island.with_values(icu_death_probability=0)
    grid = simulation.make_grid(harmless, [1], [30])
    assert grid.objectives(harmless, True) == ("next_peak", "infections")
    assert grid.objectives(island, True) == ("next_peak", "deaths")


def test_advice_from_starts_that_are_far_apart_says_so():
    result = simulation.simulate(BOTH)
    near, far = (
        answers.when_to_start(result, simulation.timing(BOTH, [20, last])).plain
        for last in (50, 51)
    )
    assert "up to 31 days apart" in far and "apart" not in near


def test_a_restriction_is_not_credited_with_the_lives_that_a_campaign_saves():
    found = simulation.timing(BOTH, [5, 70], of="restriction")
    assert min(trial.run.averted("deaths") for trial in found.trials) > 90_000
    assert found.recommended_starts == ((70, 70),)


@pytest.mark.parametrize("earlier", [[], [{"day": 20, "factor": 0.9}]], ids=len)
def test_a_variant_that_adds_contact_changes_has_the_scenarios_baseline(earlier):
    scenario = SPAIN.with_values(enabled=False, changes=earlier)
    usual = 0.9 if earlier else 1
    changes = [*earlier, {"day": 70, "factor": usual / 2}, {"day": 130, "factor": usual}]
    variants = [{"changes": changes}, {"changes": changes, "r0": 3}]
    _, added, assumed = simulation.compare_scenarios(scenario, variants).runs
    same = simulation.simulate(restricted(scenario))
    assert (added.verdict, added.first_difference) == ("rebound", 70)
    assert added.change == pytest.approx(same.change)
    assert added.follow_up.longer.change == pytest.approx(same.follow_up.longer.change)
    assert assumed.verdict == "no_doses"


def test_its_replicates_have_that_baseline_too(island):
    scenario = island.with_values(enabled=False, days=60)
    (variant,) = read_variants(scenario, [{"measures": [{"day": 10, "reduction": 0.8}]}])
    run, baseline = load_model(variant).run_replicates(3, SeedSequence(0))
    _, own = load_model(scenario).run_replicates(3, SeedSequence(0))
    assert (baseline.series["cases"] == own.series["cases"]).all()
    assert run.infections.max() < baseline.infections.min()


def test_an_episim_lockdown_gets_its_verdict(data):
    scenario = simulation.load_scenario(data / "spain-mitma").with_values(days=50)
    result = simulation.simulate(scenario.with_values(baseline="no_measures"))
    assert result.verdict != "no_doses" and result.change["infections"] < -0.5
    assert "against no new measures" in answers.run_answer(result).plain


AXES = {"restriction.start": "40,70", "restriction.duration": "30,60", "strength": "20%,50%"}


@pytest.mark.parametrize("campaign", [False, True])
def test_a_sweep_takes_a_restriction_as_a_choice_with_its_cost(tmp_path, campaign):
    scenario = SPAIN.with_values(enabled=campaign)
    held = {"starts": "140", "durations": "30", "priorities": [[1, 1, 1]]} if campaign else {}
    grid = simulation.make_grid(scenario, vary=AXES, **held)
    simulation.sweep(scenario, grid, tmp_path / "swept", workers=1)
    swept = simulation.open_sweep(tmp_path / "swept")
    assert (len(swept.rows), grid.assumptions) == (8, [{}])
    assert swept.objectives() == ("next_peak", "deaths", "contact_days_lost")
    first = swept.shortlist(1)[0]
    for row in (first, swept.front("contact_days_lost")[0]):
        alone = simulation.simulate(swept.scenario_for(row))
        assert row["deaths_change"] == pytest.approx(alone.change["deaths"])
        assert row["contact_days_lost"] == alone.contact_days_lost
        assert bool(row["doses_given"]) == campaign
    assert row["contact_days_lost"] == 6
    start = int(first["restriction.start"])
    assert f"--restrict {start}:{start + 60}:0.5" in shortlist_words.flags(swept, first)
    assert first["slip_days"] < 10  # a few days later, the ICU peak is missed
    within = swept.within({"contact_days_lost": 15}).front()
    assert max(row["contact_days_lost"] for row in within) <= 15


def test_an_optimum_has_the_fewest_contact_days_that_keep_within_the_beds():
    scenario = SPAIN.with_values(enabled=False)
    caps = {"highest_icu": 140_000}
    found = simulation.optimize(scenario, "contact_days_lost", caps=caps, vary=AXES)
    rows = simulation.sweep(scenario, simulation.make_grid(scenario, vary=AXES), workers=1).rows
    allowed = rows["contact_days_lost"][rows["highest_icu"] <= 140_000]
    assert found.feasible and not found.result.dose_spans
    assert found.result.contact_days_lost == allowed.min() > rows["contact_days_lost"].min()
    assert "in a sweep" in refusal(simulation.optimize, scenario, vary={"r0": "2,3"})


def test_typical_restrictions_begin_as_the_wave_rises_and_close_only_schools():
    result = simulation.simulate(SPAIN)
    assert 50 < lockdown(result)["restriction.start"] < result.baseline.peaks[0].day
    assert school_closure(result)["restriction.strength"] == [0.6, 0, 0]
    finer = simulation.load_scenario("spain", ages="0,5,12,19,65").with_values(days=100)
    assert school_closure(simulation.simulate(finer))["restriction.strength"] == [0, 0.6, 0.6, 0, 0]
    sirs = simulation.simulate(simulation.load_scenario("sirs"))
    assert "children" in refusal(school_closure, sirs)


def test_a_disease_with_no_deaths_is_not_given_rows_of_zeros_or_told_to_run_longer():
    rsv = simulation.load_scenario("rsv")
    outcomes = [row[0].plain for row in run_tables.outcome_table(simulation.simulate(rsv)).rows]
    assert "infections" in outcomes and "deaths" not in outcomes
    found = simulation.timing(rsv, [100, 500, 1100, 2100])
    assert found.verdicts.count("too_short") == 1
    assert "No start of the restriction lowers" in answers.timing_answer(found).plain


def test_a_lower_next_peak_is_not_green_where_the_restriction_raises_a_later_wave():
    sirs = simulation.load_scenario("sirs").with_values(days=400, enabled=False)
    result = simulation.simulate(restricted(sirs, "12:42:60%"))
    line = answers.run_answer(result).lines[0]
    assert (line.badge, line.role) == ("NO REBOUND", "warn") and "But wave" in line.plain

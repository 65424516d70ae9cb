import numpy as np
import pytest

import simulation
from simulation.outcomes.advice import Trial, advise
from simulation.outcomes.assessment import Effect, assess
from simulation.results.averted import averted_by_age, averted_by_season


@pytest.mark.parametrize(
    ("deaths", "icu", "expected"),
    [
        (0.011, 0.5, "harms"),
        (0.009, 0.051, "overloads"),
        (-0.5, 0.051, "overloads"),
        (-0.011, 0.049, "helps"),
        (0.009, -0.011, "helps"),
        (-0.009, -0.009, "little_effect"),
    ],
)
def test_the_first_rule_that_holds_gives_the_assessment(deaths, icu, expected):
    assert assess({"deaths": deaths, "highest_icu": icu, "infections": 9, "highest": 9}) == expected
    assert assess({"deaths": None, "infections": deaths, "highest": icu}) == expected


def trial(deaths, load=100, later_deaths=None, later_load=None):
    """Against a baseline of 1,000 deaths in the run, 2,000 in the longer one, and 100 in ICU."""

    def effect(deaths, load, baseline_deaths):
        figures = {"deaths": deaths, "highest_icu": load}
        baseline = {"deaths": baseline_deaths, "highest_icu": 100}
        change = {name: figures[name] / baseline[name] - 1 for name in figures}
        return Effect(figures, baseline, change, "no_rebound", 100)

    longer = effect(later_deaths or deaths + 1000, later_load or load, 2000)
    return Trial(effect(deaths, load, 1000), longer)


def test_each_plan_is_rated_against_the_best_that_may_be_advised():
    rated = {
        "recommended": trial(600),
        "gains_less": trial(661),
        "over_limit": trial(300, 106),
        "harm_later": trial(400, later_load=106),
        "harms": trial(1020),
        "no_gain": trial(1000),
        "skips_season": trial(500),
    }
    advice = advise([*rated.values(), trial(659)], "deaths", None, [1, 1, 1, 1, 1, 1, 0, 1])
    assert advice.ratings == (*rated, "recommended")
    assert (advice.best, advice.ruled_out, advice.within_limit) == (0, 2, True)


def test_a_plan_that_only_puts_deaths_off_does_not_win():
    advice = advise([trial(100, later_deaths=1950), trial(800)], "deaths", None)
    assert (advice.ratings, advice.best) == (("harm_later", "recommended"), 1)
    assert (advice.seems_better, advice.better_later) == (True, None)


def test_a_plan_whose_gain_comes_after_the_run_is_pointed_out():
    advice = advise([trial(990, later_deaths=1200), trial(800)], "deaths", None)
    assert (advice.best, advice.seems_better, advice.better_later) == (1, False, 0)


def test_beyond_the_beds_the_nearest_is_given_and_lives_decide_a_near_tie():
    advice = advise([trial(900, 80), trial(500, 80.5), trial(100, 90)], "deaths", 50)
    assert (advice.best, advice.within_limit, advice.ruled_out) == (1, False, 2)
    assert advise([trial(500, 150), trial(600)], "deaths", 200).best == 0


def test_what_is_averted_adds_up_by_age_and_by_season():
    result = simulation.simulate(simulation.load_scenario("influenza"))
    ours, theirs = result.run.series, result.baseline.series
    assert result.averted == pytest.approx(
        {
            "deaths": theirs["deaths"][-1] - ours["deaths"][-1],
            "admissions": (theirs["admissions"] - ours["admissions"]).sum(),
            "infections": (theirs["new_infections"] - ours["new_infections"]).sum(),
        }
    )
    seasons = averted_by_season(result)
    assert [np.sign(one.deaths) for one in seasons.values()] == [1, -1]
    for parts in (averted_by_age(result), seasons):
        for name in ("deaths", "admissions"):
            total = sum(getattr(one, name) for one in parts.values())
            assert total == pytest.approx(result.averted[name])
    assert sum(result.doses_by_age.values()) == pytest.approx(result.run.outcomes.doses_given)


def test_doses_by_age_count_people_and_not_weights():
    spain = simulation.load_scenario("spain").with_values(start=40, priority=[0.001, 0, 0.999])
    doses = simulation.simulate(spain).doses_by_age
    assert (doses["M"], round(doses["Y"] / sum(doses.values()), 1)) == (0, 0.4)
    assert simulation.simulate(simulation.load_scenario("sirs")).doses_by_age == {}


def test_patches_that_rebound_are_counted_where_the_whole_does_not():
    spain = simulation.load_scenario("spain")
    late = simulation.simulate(spain.with_values(start=200))
    assert (late.verdict, late.follow_up.local.count) == ("no_rebound", 24)
    assert simulation.simulate(spain).follow_up.local is None

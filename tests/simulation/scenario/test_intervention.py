"""A kind of intervention that the source does not have is judged with no other change."""

from typing import Annotated, ClassVar

import pytest

import simulation
from rebound_tui.presentation.builders import answers, captions, run_charts, run_tables
from simulation.scenario.base import section_defaults
from simulation.scenario.fields import Day, Flag, Number, Whole
from simulation.scenario.intervention import Intervention, StepEffect
from simulation.scenario.variants import varied
from tests.support import refusal
from tests.third_model import SeasonalModel, SeasonalScenario


class Masks(Intervention):
    """Masks"""

    measures: ClassVar[str] = "masks"
    size_field: ClassVar[str] = "share"
    changes_contacts: ClassVar[bool] = True

    start: Annotated[int, Day("From")] = 100
    duration: Annotated[int, Whole("Days", low=1)] = 30
    share: Annotated[float, Number("Contacts made safe", high=1)] = 0.3
    enabled: Annotated[bool, Flag("Wear masks")] = True

    @property
    def cost(self):
        return self.share * self.duration

    @property
    def daily_effect(self):
        return StepEffect(contact_factor=1 - self.share)


class MaskedScenario(SeasonalScenario):
    model: ClassVar[str] = "masked"

    masks: Masks = section_defaults()


class MaskedModel(SeasonalModel):
    name = "masked"


BOTH = MaskedScenario(days=190).with_values({"campaign.start": 120})
MASKS = BOTH.with_values({"campaign.enabled": False})


def test_it_gets_a_verdict_and_an_assessment_against_a_baseline_without_it():
    result = simulation.simulate(MASKS)
    nothing = simulation.simulate(SeasonalScenario(days=190).with_values(enabled=False))
    assert (result.baseline.series["cases"] == nothing.run.series["cases"]).all()
    assert result.run.outcomes.doses_given == 0
    assert (result.verdict, result.assessment) == ("no_rebound", "helps")
    assert result.change["next_peak"] < -0.05
    assert (result.first_difference, result.restriction_spans) == (100, ((100, 130),))
    assert result.follow_up.longer.days == 380


@pytest.mark.parametrize("idle", [{"enabled": False}, {"share": 0}, {"start": 500}])
def test_nothing_differs_where_it_is_off_or_empty_or_after_the_run(idle):
    scenario = MASKS.with_values({f"masks.{name}": value for name, value in idle.items()})
    assert simulation.simulate(scenario).verdict == "no_doses"


def test_a_timing_moves_it_where_there_is_no_campaign():
    starts = [10, 60, 100]
    found = simulation.timing(MASKS, starts)
    alone = [simulation.simulate(MASKS.with_values({"masks.start": day})) for day in starts]
    assert found.change["next_peak"] == tuple(one.change["next_peak"] for one in alone)
    assert len(set(found.change["next_peak"])) == 3
    assert found.fewest_deaths_start == 100
    assert not found.scenario.campaign.enabled


def test_beside_a_campaign_it_stays_where_it_is_and_the_baseline_has_neither():
    found = simulation.timing(BOTH, [20, 140])
    alone = [simulation.simulate(BOTH.with_values({"campaign.start": day})) for day in (20, 140)]
    assert found.change["next_peak"] == tuple(one.change["next_peak"] for one in alone)
    assert [one.first_difference for one in alone] == [20, 100]
    assert not BOTH.baseline_scenario().plan.active
    empty = BOTH.with_values({"masks.share": 0, "coverage": 0})
    assert "campaign: has no doses" in refusal(simulation.timing, empty)


def test_a_sweep_takes_its_fields_as_choices():
    grid = simulation.make_grid(BOTH, "120", "30", vary={"masks.start": "20,100"})
    swept = simulation.sweep(BOTH, grid, workers=1)
    assert (len(swept.rows), grid.assumptions) == (2, [{}])
    for row in map(swept.row, range(2)):
        alone = simulation.simulate(swept.scenario_for(row))
        assert row["next_peak_change"] == alone.change["next_peak"]


def test_a_variant_that_changes_it_switches_it_on():
    off = MASKS.with_values({"masks.enabled": False})
    assert list(varied(off, {"masks.start": 40}).plan.active) == ["masks"]


def test_the_screens_compare_it_with_the_baseline():
    result = simulation.simulate(MASKS)
    answer = answers.full_answer(result, simulation.timing(MASKS, [60, 100]))
    said = " ".join(captions.answer_caption(answer))
    assert "HELPS" in said and "When" in said and "dose" not in said.lower()
    assert "baseline: no masks" in run_tables.outcome_table(result).remark
    (chart,) = run_charts.run_charts(result)
    assert chart.restriction == ((100, 130),)
    assert "baseline" in [line.role for line in chart.series]

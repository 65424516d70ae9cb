import pytest

import simulation
from simulation.scenario.variants import read_variant, variant_text
from simulation.search.side_by_side import read_variants
from tests.support import refusal

SIRS = simulation.load_scenario("sirs")
SPAIN = simulation.load_scenario("spain")


@pytest.mark.parametrize(
    ("text", "source", "values"),
    [
        (" start=200  coverage=20% ", None, {"start": "200", "coverage": "20%"}),
        ("start=3 Apr 2021 days=9", None, {"start": "3 Apr 2021", "days": "9"}),
        ("priority=O=8, M=1, Y=1 days=9", None, {"priority": "O=8, M=1, Y=1", "days": "9"}),
        ("a=[{day=4, factor=0.5}] b=1", None, {"a": "[{day=4, factor=0.5}]", "b": "1"}),
        ("name='a b=c' places=L'Alt=2", None, {"name": "a b=c", "places": "L'Alt=2"}),
        ("my file.toml start=4", "my file.toml", {"start": "4"}),
    ],
)
def test_a_variant_is_read_as_typed(text, source, values):
    assert read_variant(text) == (source, values)


@pytest.mark.parametrize(
    "variant",
    [
        SPAIN.with_values(start=4, rate=0.002, priority="O>M>Y", r0=2),
        SPAIN.with_values(start=4, enabled=False),
        SPAIN.with_values(name='the "b=1" \\ it\'s', description="", places="Las Palmas=3"),
        SPAIN.with_values(measures=[{"day": 4, "reduction": 0.5}], start_date="2021-01-01"),
        simulation.load_scenario("influenza"),
    ],
)
def test_a_variants_line_gives_it_back(variant):
    for first, second in ((SPAIN, variant), (variant, SPAIN)):
        assert read_variants(first, [variant_text(first, second)]) == [second]


def test_changing_the_campaign_switches_it_on():
    found = read_variants(SIRS.with_values(enabled=False), ["start=4", "mu=0.4"])
    assert [one.campaign.enabled for one in found] == [True, False]


def test_every_variants_problems_are_reported_at_once():
    said = refusal(simulation.compare_scenarios, SIRS, ["start 4", "spain", "", "mu=1 mu=2"])
    for part in ("A: 'start 4' has no =", "B: is a metapop", "C: is empty", "gives mu twice"):
        assert part in said


def test_the_best_run_is_named_only_where_runs_compare():
    alike = simulation.compare_scenarios(SIRS, ["start=77 duration=90", "coverage=0"])
    assert alike.lowest("next_peak") == [1]
    assert len(alike.baselines) == 1
    assert simulation.compare_scenarios(SIRS, ["start=19"]).lowest("infections") == [0, 1]
    other_disease = simulation.compare_scenarios(SIRS, ["beta=0.8"])
    assert other_disease.lowest("next_peak") == []
    assert other_disease.lowest("infections") == [1]
    assert other_disease.warnings[0].kind == "different_baselines"
    shorter = simulation.compare_scenarios(SIRS, ["days=400"])
    assert shorter.lowest("infections") == []
    assert shorter.warnings[0].kind == "different_days"


def test_a_variant_is_not_described_by_what_is_left_to_review():
    scenario = simulation.load_scenario("spain", ages="0,15,50,70").with_values(days=5)
    assert "campaign.priority" in scenario.to_review
    (_, text) = simulation.compare_scenarios(scenario, ["priority=1,1,0,0"]).variants
    assert text.startswith("priority=")
    assert "review" not in text


def test_fields_parted_by_a_comma_get_the_mend():
    said = refusal(
        simulation.compare_scenarios, simulation.load_scenario("sirs"), ["start=4,days=9"]
    )
    assert "write 'start=4 days=9'" in said

import dataclasses
from pathlib import Path
from threading import Event

import simulation
from simulation.models.metapop import detailed_run
from simulation.search import start_scan
from simulation.search.start_scan import StartScan, quick_timing
from simulation.support.progress import listening

SIXTEEN = str(Path(__file__).parents[2] / "inputs" / "sixteen-ages.toml")


def test_a_scan_ends_on_what_every_day_gives_and_only_adds_to_it_for_a_later_start(
    when, monkeypatch
):
    monkeypatch.setattr(start_scan, "_ROUND_SECONDS", 0.1)  # so that numba needs several rounds
    scenario = simulation.load_scenario(SIXTEEN)
    every = simulation.timing(scenario)
    scan = StartScan()
    try:
        first, *_, last = scan.refine(scenario, Event())
        again = list(scan.refine(scenario.with_values(start=30), Event()))
        *_, further = scan.refine(scenario.with_values(start=300), Event())
    finally:
        scan.close()
    assert (first.starts[0], first.starts[-1]) == (0, every.starts[-1])
    assert len(first.starts) < len(last.starts) < len(every.starts)
    for found in (last, quick_timing(simulation.simulate(scenario))):
        assert found.rebound_starts == every.rebound_starts
        assert found.recommended_starts == every.recommended_starts
        assert found.fewest_deaths_start == every.fewest_deaths_start
    assert [one.starts for one in again] == [last.starts]
    assert set(last.starts) < set(further.starts)
    assert further.starts[-1] >= 300


def test_a_very_long_run_reports_progress_and_leaves_other_starts_to_timing(
    island, when, monkeypatch
):
    monkeypatch.setattr(detailed_run, "_MANY_DAYS", 123)
    heard = []
    with listening(heard.append):
        result = simulation.simulate(island.with_values(days=123))
    assert heard[-1].done == heard[-1].total == 124
    longer = dataclasses.replace(result, model=result.model.with_values({"days": 10_000}))
    assert quick_timing(longer) is None


def test_with_no_start_to_advise_it_still_finds_the_one_that_prevents_most():
    scenario = simulation.load_scenario("sirs").with_values(days=400)
    found = simulation.timing(scenario, [10, 20, 30])
    cuts = [trial.lasting_gain("infections") for trial in found.trials]
    best = found.starts[cuts.index(max(cuts))]
    assert found.fewest_deaths_start is None
    assert any(abs(day - best) == 1 for day in start_scan.next_starts(found, range(31), 10, 72))

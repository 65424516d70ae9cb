"""Figures from an independent implementation, on other people's data."""

import csv
import json

import numpy as np
import pytest

import simulation


def close(value):
    return pytest.approx(value, rel=1e-8)


def test_the_baseline(measured):
    baseline = simulation.simulate(measured).baseline
    assert [(peak.day, peak.value) for peak in baseline.peaks] == [
        (83, close(3911368.689)),
        (266, close(1317005.642)),
        (439, close(1154826.074)),
    ]
    assert baseline.series["icu"].argmax() == 104
    assert baseline.series["icu"].max() == close(184173.2168)
    outcomes = baseline.outcomes
    assert (outcomes.icu_next_peak.day, outcomes.icu_next_peak.value) == (282, close(26443.40921))
    assert (outcomes.deaths, outcomes.infections) == (close(218460.5772), close(145182995.0))


@pytest.mark.parametrize(
    ("start", "duration", "priority", "boosters", "day", "figures"),
    [
        (30, 30, [0.1, 0.1, 0.8], False, 268, (1267998.89, 15635.71043, 23439.48004, 14157147.9)),
        (83, 30, [0.1, 0.4, 0.5], False, 257, (1510549.307, 15709.29912, 120324.3486, 14157147.9)),
        (
            100,
            60,
            [0.8, 0.1, 0.1],
            False,
            267,
            (1460381.959, 15119.64776, 150620.9422, 9625305.718),
        ),
        (
            208,
            60,
            [0.1, 0.1, 0.8],
            False,
            277,
            (1175679.821, 12629.00656, 174935.9835, 4683487.014),
        ),
        (
            251,
            90,
            [0.1, 0.4, 0.5],
            False,
            259,
            (1303642.873, 25692.48184, 186142.6403, 3505893.096),
        ),
        (251, 90, [0.1, 0.4, 0.5], True, 436, (1415246.452, 25985.67551, 202173.5503, 14157147.9)),
    ],
)
def test_campaigns(measured, start, duration, priority, boosters, day, figures):
    run = simulation.simulate(
        measured.with_values(start=start, duration=duration, priority=priority, boosters=boosters)
    ).run.outcomes
    assert run.next_peak.day == day
    assert (run.next_peak.value, run.icu_next_peak.value, run.deaths, run.doses_given) == close(
        figures
    )


def test_the_built_in_spain_is_within_five_percent_of_the_measured_one(measured):
    built_in = simulation.simulate(simulation.load_scenario("spain"))
    for side in ("run", "baseline"):
        ours, theirs = (
            getattr(one, side).outcomes for one in (built_in, simulation.simulate(measured))
        )
        for name in ("first_peak", "next_peak", "icu_next_peak"):
            assert getattr(ours, name).value == pytest.approx(getattr(theirs, name).value, rel=0.05)
        assert ours.deaths == pytest.approx(theirs.deaths, rel=0.05)


def test_a_slice_of_the_default_sweep_has_the_reference_front(data, measured):
    path = data.parent / "reference" / "front.csv"
    if not path.exists():
        pytest.skip("needs reference/front.csv beside the outside data")
    starts, reference = (1, 33, 40, 82, 196, 218, 220), np.loadtxt(path, delimiter=",", skiprows=1)
    assert len(simulation.make_grid(measured)) == 38_304
    assert len(simulation.make_grid(measured, kind="paper")) == 25_056
    sweep = simulation.sweep(measured, simulation.make_grid(measured, starts))
    columns = path.read_text().split()[0].split(",")
    front = {
        tuple(row[name] for name in columns[:5]): [row[name] for name in columns[5:]]
        for row in sweep.front()
    }
    expected = reference[np.isin(reference[:, 0], starts)]
    assert len(expected) > 20
    for row in expected:
        assert front[tuple(row[:5])] == pytest.approx(row[5:], rel=1e-8, abs=1e-9)
    worst = sweep.extreme("next_peak", worst=True)
    assert sweep.strategy(worst).priority == (0.2, 0.7, 0.1)
    assert (worst["start"], worst["duration"], round(worst["next_peak_change"], 4)) == (
        82,
        30,
        0.1597,
    )


@pytest.mark.parametrize(
    ("folder", "day", "highest", "deaths"),
    [
        ("spain-provinces", 82, 3825070.746, 96071.56445),
        ("spain-mitma", 39, 643406.3652, 14076.60808),
    ],
)
def test_episim_folders_and_their_toml(data, folder, day, highest, deaths):
    scenario = simulation.load_scenario(data / folder)
    outcomes = simulation.simulate(scenario).run.outcomes
    assert (scenario.days, outcomes.highest.day) == (112, day)
    assert (outcomes.highest.value, outcomes.deaths) == close((highest, deaths))
    simulation.save_scenario(scenario, "same.toml")
    assert simulation.load_scenario("same.toml") == scenario


def test_five_patches_with_and_without_confinement(data):
    with (data / "five-patches" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    checked = 0
    for row in rows:
        series = simulation.simulate(
            simulation.load_scenario(data / "five-patches" / row.pop("config"))
        ).run.series
        assert {name: series[name][-1] for name in row} == pytest.approx(
            {k: float(v) for k, v in row.items()}, abs=2e-4
        )
        checked += len(row)
    assert checked == 33


@pytest.mark.parametrize("with_dose_table", [False, True])
def test_reference_scenarios(data, with_dose_table):
    path = data.parent / "reference" / "scenarios.json"
    if not path.exists():
        pytest.skip("needs reference/scenarios.json beside the outside data")
    reference = json.loads(path.read_text())
    spain, influenza = (
        simulation.load_scenario(name, data / "spain-provinces") for name in ("spain", "influenza")
    )
    cases = [*reference["verdicts"], *reference["beyond_the_paper"]]
    runs = [*((case, spain.with_values(case["set"])) for case in cases), (cases[-1], influenza)]
    chosen = [run for run in runs if ("rollout_table" in run[0]) == with_dose_table]
    assert chosen
    for case, scenario in chosen:
        if table := case.get("rollout_table"):
            if not (data.parent / table).exists():
                pytest.skip(f"needs {table} beside the outside data")
            scenario = scenario.with_values({"rollout.table": data.parent / table})
        result = simulation.simulate(scenario)
        found = result.to_json() | {
            f"{name}_change": value for name, value in result.change.items()
        }
        found["next_peak_day"] = found["next_peak"]["day"]
        found["admissions"] = result.run.series["admissions"].sum()
        found["r_t_on_day_100"] = result.run.series["r_t"][100]
        ours = {name: found[name] for name in case["expect"]}
        assert ours == pytest.approx(case["expect"], rel=1e-6, abs=1e-6), case["what"]

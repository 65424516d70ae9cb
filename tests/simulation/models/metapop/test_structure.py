import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from numpy.random import SeedSequence

from simulation.formats.loading import load_setup
from simulation.formats.netcdf import write_netcdf
from simulation.models import MetapopModel
from simulation.models.metapop.flows import Flow, Status
from simulation.models.metapop.structure import STRUCTURE
from tests.support import ENGINES, with_second_latent_stage


def with_flows(*flows):
    return dataclasses.replace(STRUCTURE, flows=(*STRUCTURE.flows, *flows))


def with_silent_share(scenario, share):
    structure = with_flows(Flow("A", "R", "onset_rate", share=share))
    setup = dataclasses.replace(load_setup(scenario), structure=structure)
    return MetapopModel(scenario, {}, setup, "numpy")


def test_a_new_compartment_reaches_all_three_engines(island):
    scenario = island.with_values(days=120, start=20)
    usual = load_setup(scenario)
    longer = dataclasses.replace(usual, structure=with_second_latent_stage(0.25))
    models = [MetapopModel(scenario, {}, longer, engine) for engine in ENGINES]
    series = models[0].run().series
    cases = series["cases"]

    # E2 is filled from E and emptied at its own rate, holds people, and delays the wave.
    entering = scenario.disease.latency_rate * series["E"][:-1]
    np.testing.assert_allclose(series["E2"][1:], 0.75 * series["E2"][:-1] + entering)
    np.testing.assert_allclose(sum(series[name] for name in longer.structure.compartments), 172_000)
    before = MetapopModel(scenario, {}, usual, "numpy").run().series["cases"]
    assert cases.argmax() > before.argmax() + 10

    for model in models:
        ((_, tally),) = model.run_batch({"campaign.start": np.array([20.0])})
        np.testing.assert_allclose(tally.series["cases"], cases, rtol=1e-10)
    replicates, _ = models[0].run_replicates(60, SeedSequence(0))
    mean = replicates.series["cases"].mean(axis=0)
    assert np.abs(mean - cases).max() < 0.1 * cases.max() < np.abs(mean - before).max() / 3


@pytest.mark.parametrize(
    ("flow", "cause"),
    [
        (Flow("R", "E", 0.1), "listed later"),
        (Flow("E", "I", "latency_rate", 0.1, new_status=Status.WANED), "changes a status"),
        (Flow("E", "I", "latency_rate"), "exactly one flow out of E"),
        (Flow("E", "I", 0.3, share=0.1), "must have one rate"),
        (Flow("R", "D", "immunity_loss_rate", share=0.1), "only one way out"),
        (Flow("A", "R", "onset_rate", share=1.3), "a share from 0 to 1"),
        (Flow("A", "R", "onset_rate", share=-0.1), "a share from 0 to 1"),
        (Flow("D", "S", 2), "a rate and a share from 0 to 1"),
    ],
)
def test_a_table_that_the_engines_would_run_wrongly_is_refused(flow, cause):
    with pytest.raises(ValueError, match=cause):
        with_flows(flow)


def test_shares_above_one_in_all_and_readings_of_no_flow_are_refused():
    with pytest.raises(ValueError, match="out of A add up to more than 1"):
        with_flows(*(Flow("A", target, "onset_rate", share=0.6) for target in ("R", "D")))
    with pytest.raises(ValueError, match="new_cases must count flows of the table"):
        dataclasses.replace(STRUCTURE, incidence={"new_cases": (("A", "R"),)})


def test_a_share_that_rates_lacks_is_refused_with_what_is_wanted(island):
    with pytest.raises(ValueError, match=r"'disease\.silent'.*field of Rates.*icu_share"):
        with_silent_share(island, "disease.silent").run()


def test_new_cases_leave_out_those_who_recover_without_symptoms(island, tmp_path):
    model = with_silent_share(island.with_values(days=30, start=20), 0.4)
    series = model.run().series
    onsets = 0.6 * island.disease.onset_rate * series["A"]
    np.testing.assert_allclose(series["new_cases"][1:], onsets[:-1])
    ((_, tally),) = model.run_batch({"campaign.start": np.array([20.0])})
    np.testing.assert_allclose(tally.series["new_cases"][1:], onsets[:-1])

    xarray = pytest.importorskip("xarray")
    write_netcdf([tmp_path / "observables.nc"], model)
    with xarray.open_dataset(tmp_path / "observables.nc") as written:
        np.testing.assert_allclose(written["new_infected"].sum(("G", "M")), onsets)


def test_the_generated_step_prints_as_a_short_program():
    command = [sys.executable, "-m", "simulation.models.metapop.step_source"]
    source = subprocess.check_output(command, text=True)
    compile(source, "step", "exec")
    assert "infected_S_protected = risk_1[at] * S_protected[at]" in source
    assert len(source.splitlines()) < 150

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from numpy.random import SeedSequence

from simulation.formats.loading import load_setup
from simulation.models import MetapopModel
from simulation.models.metapop.flows import Flow, Status
from simulation.models.metapop.structure import STRUCTURE
from tests.support import ENGINES, with_second_latent_stage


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
    ],
)
def test_a_table_that_the_engines_would_run_wrongly_is_refused(flow, cause):
    with pytest.raises(ValueError, match=cause):
        dataclasses.replace(STRUCTURE, flows=(*STRUCTURE.flows, flow))


def test_the_generated_step_prints_as_a_short_program():
    command = [sys.executable, "-m", "simulation.models.metapop.step_source"]
    source = subprocess.check_output(command, text=True)
    compile(source, "step", "exec")
    assert "infected_S_protected = risk_1[at] * S_protected[at]" in source
    assert len(source.splitlines()) < 150

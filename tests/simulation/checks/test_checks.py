import pytest

import simulation
from simulation.checks import installation
from simulation.checks.findings import Finding
from simulation.checks.installation import check_installation
from simulation.models.metapop import compiled_step, contacts, step
from simulation.models.sirs import detailed_run


def failures():
    return {finding.name for finding in check_installation() if finding.status == "fail"}


def test_a_sound_installation_passes():
    assert not failures()


def after(monkeypatch, owner, name, spoil):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, *arguments: spoil(self, sound(self, *arguments)))


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "expected"),
    [
        (contacts.Mixing, "bring_home", lambda _, risk: risk * 1.0001, "Stored baseline"),
        (
            step.NumpyStep,
            "advance",
            lambda self, new: (self.susceptible.__imul__(0.99999), new)[1],
            "Conservation",
        ),
        (compiled_step.CompiledStep, "advance", lambda _, new: new * 1.000001, "Batches"),
        (detailed_run._Integration, "drift", lambda _, drift: drift + 1e-5, "SIRS equilibria"),
        (contacts.Mixing, "bring_home", lambda *_: 1 / 0, "Stored baseline"),
    ],
)
def test_a_broken_engine_fails(monkeypatch, owner, name, spoil, expected):
    if expected != "SIRS equilibria":  # the slowest check, which uses no other engine
        monkeypatch.setattr(installation, "_sirs_equilibria", lambda name: Finding(name, "ok", ""))
    after(monkeypatch, owner, name, spoil)
    assert expected in failures()


@pytest.mark.parametrize(
    ("values", "warned"),
    [
        ({}, set()),
        ({"days": 150}, {"Second wave"}),
        ({"start": 250}, {"Doses"}),
        ({"matrix.child.adult": 0.5}, {"Inputs"}),
        ({"beta": 0.01}, {"R0", "Second wave", "Inputs"}),
    ],
)
def test_a_scenarios_weak_points(island, values, warned):
    findings = simulation.check_scenario(island.with_values({"start": 40} | values))
    assert {finding.name for finding in findings if finding.status != "ok"} == warned

import doctest
import inspect
import shutil

import pytest

import simulation
from tests.support import FIXTURES


@pytest.mark.parametrize("name", sorted(set(simulation.__all__) - {"__version__", "Scenario"}))
def test_each_public_name_is_documented_with_an_example_that_runs(name):
    public = getattr(simulation, name)
    text = inspect.cleandoc(public.__doc__)
    if inspect.isfunction(public):
        assert "\nReturns:" in text
        assert not [one for one in inspect.signature(public).parameters if f"  {one}:" not in text]
    else:
        assert "\nAttributes:" in text or "\nArgs:" in text
    shutil.copytree(FIXTURES / "v1" / "fit", "fits/island")
    shutil.copytree(FIXTURES / "v1" / "sweep", "sweeps/island")
    shutil.copy(FIXTURES / "v1" / "observed.csv", "observed.csv")
    example = doctest.DocTestParser().get_doctest(text, {"simulation": simulation}, name, None, 0)
    assert any(step.want for step in example.examples)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed

"""Which engine advances the metapopulation: plain numpy, or code that numba has compiled.

The two agree to 1e-10. The compiled one is several times as fast, but takes most of a second to
load. So a process that will end soon, or must answer at once, does short runs with numpy.
"""

from simulation.errors import InputError
from simulation.support.extras import numba_works, require_extra
from simulation.support.suggestions import suggest

ENGINES = ("numpy", "numba")

_fewest_compiled_days = 0.0


def compile_runs_from(days: float) -> None:
    """From now on, this process uses numba by default only for runs of at least so many days."""
    global _fewest_compiled_days
    _fewest_compiled_days = days


def default_engine(days: int) -> str:
    """The engine for single runs of so many days, where the caller names none."""
    return choose_engine("auto" if days >= _fewest_compiled_days else "numpy")


def choose_engine(name: str) -> str:
    """Check an engine's name. The name "auto" gives numba where it works, and else numpy."""
    if name == "auto":
        return "numba" if numba_works() else "numpy"
    if name == "numba":
        require_extra("fast", "The numba engine")
    if name not in ENGINES:
        raise InputError(f"engine: {name!r} is unknown; {suggest(name, ('auto', *ENGINES))}")
    return name

"""A run as a table with a row a day."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from simulation.support.arrays import Floats

if TYPE_CHECKING:
    from simulation.outcomes.results import Result

_LATER_SERIES = ("new_infections", "new_cases", "admissions", "new_deaths", "susceptibility", "r_t")
_COMPARED = ("cases", "icu", "deaths")


def daily_table(result: "Result", bands: Mapping[str, Floats] | None = None) -> dict[str, Any]:
    """A row a day. Dates and the edges of any bands stand where they were first released."""
    days = range(result.scenario.days + 1)
    series = result.run.series
    table: dict[str, Any] = {name: series[name] for name in series if name not in _LATER_SERIES}
    table["day"] = days
    if result.scenario.start_date:
        table["date"] = [result.scenario.date(day) for day in days]
    for name, (low, high) in (bands or {}).items():
        table |= {f"{name}_low": low, f"{name}_high": high}
    table |= {name: series[name] for name in _LATER_SERIES if name in series}
    baseline = result.model.baseline_run.tally.series
    return table | {f"baseline_{name}": baseline[name] for name in _COMPARED if name in baseline}

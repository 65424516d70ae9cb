"""A search's rows as advice reads them: their effects, and which of them may be advised."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from simulation.models import Model, remembered_run
from simulation.outcomes.assessment import NOTICEABLE, OVERLOAD, Effect, assess_each
from simulation.outcomes.objectives import OBJECTIVES
from simulation.outcomes.wave_table import season_ends
from simulation.scenario.seasons import is_single_seasonal_campaign, low_seasons
from simulation.search.evaluate import Rows
from simulation.support.arrays import Floats


def effect_of_row(row: Mapping[str, Any], days: int) -> Effect:
    """A row's effect. A row holds no baseline, so that is worked out from its changes."""
    names = [name for name in OBJECTIVES if f"{name}_change" in row]
    changes = (row[f"{name}_change"] for name in names)
    change = {
        name: None if one is None or math.isnan(one) else one
        for name, one in zip(names, changes, strict=True)
    }
    baseline = {
        n: 0.0 if one is None else row[n] / max(1 + one, 1e-300) for n, one in change.items()
    }
    rose = "rebound" if (change["next_peak"] or 0) > 0 else "no_rebound"  # as format 1 had it
    return Effect(
        {name: row[name] for name in names}, baseline, change, row.get("verdict", rose), days
    )


def effects_of(rows: Rows, days: int) -> list[Effect]:
    """Each row's effect."""
    columns = rows.dtype.names or ()
    return [effect_of_row(dict(zip(columns, row, strict=True)), days) for row in rows.tolist()]


def _change(rows: Rows, name: str, otherwise: str) -> Floats:
    """The change of an outcome, or of another where the baseline has none of the first."""
    other: Floats = rows[f"{otherwise}_change"]
    if f"{name}_change" not in (rows.dtype.names or ()):
        return other
    return np.where(np.isnan(rows[f"{name}_change"]), other, rows[f"{name}_change"])


def assessments_of(rows: Rows) -> Any:
    """Each row's assessment."""
    burden = _change(rows, "deaths", "infections")
    return assess_each(burden, _change(rows, "highest_icu", "highest"))


def steps_over_limit(rows: Rows, capacity: float | None) -> Floats:
    """How far each row's load is above the limit, in whole steps of 1%. It is 0 within the limit.

    Loads that are nearly the same then tie, so that lives decide between them.
    """
    if capacity and "highest_icu" in (rows.dtype.names or ()):
        share = rows["highest_icu"] / capacity
    else:
        share = (1 + np.nan_to_num(_change(rows, "highest_icu", "highest"))) / (1 + OVERLOAD)
    steps: Floats = np.ceil(np.log(np.maximum(share, 1)) / math.log1p(NOTICEABLE))
    return steps


def last_start_in_season(model: Model[Any], first_start: int) -> int | None:
    """For a single campaign against a seasonal disease, the last start before the season's peak.

    None where there are no deaths to count, since advice then follows the next peak alone.
    """
    if not (model.scenario.has_deaths and is_single_seasonal_campaign(model.scenario)):
        return None
    lows = low_seasons(model.scenario, model.scenario.days)
    restricted = model.scenario.plan.changes_contacts  # which may put the coming season off
    without = remembered_run(model.without("campaign")) if restricted else model.baseline_run
    return season_ends(without.tally.cases, first_start, lows)


def distance_from_advice(rows: Rows, capacity: float | None, last_start: int | None) -> Floats:
    """How far each row is from being advisable: 0 if within the limit on beds and in season.

    A start that skips the coming season is further than any load on beds.
    """
    late = rows["start"] > (math.inf if last_start is None else last_start)
    distance: Floats = steps_over_limit(rows, capacity) + 1e6 * late
    return distance

"""Tables as pandas DataFrames. pandas is optional, and is loaded only when one is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from simulation.support.extras import require_extra

if TYPE_CHECKING:
    from pandas import DataFrame

_DATES = ("date", "start_date")  # these headings, also after a label, as in `A:date`


def frame(columns: Mapping[str, Any]) -> "DataFrame":
    """A copy of the columns of a CSV file, with real dates, and NaN where a number is missing."""
    require_extra("pandas", "to_frame()")
    import pandas

    return pandas.DataFrame({name: _typed(name, values) for name, values in columns.items()})


def _typed(heading: str, values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return values
    if heading.rpartition(":")[2] in _DATES:
        return np.array(values, "datetime64[us]")
    if all(value is None for value in values):
        return np.full(len(values), np.nan)
    return list(values)

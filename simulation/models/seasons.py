"""Seasonal forcing of transmission."""

import math
from typing import Any

import numpy as np

YEAR = 365.25
TURN = 2 * math.pi / YEAR  # radians a day


def season(day: Any, seasonality: Any, peak: Any) -> Any:
    """The seasonal factor on transmission. Any argument may be an array."""
    return 1 + seasonality * np.cos(TURN * (day - peak))

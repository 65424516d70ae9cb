"""The limits of a chart's axes, and round values for their ticks."""

import datetime as dt
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.chart import Chart
from simulation.support.arrays import Floats

_LOG_DECADES = 30  # below the highest value, after which a log axis would be all emptiness
_HUGE = 1e100
MONTH_STEPS = (1, 2, 3, 4, 6, 12, 24, 60, 120, 1200)
_NOTE_ROOM = 0.12  # of the axis


@dataclass(frozen=True)
class ChartAxis:
    """An axis from `low` to `high`. On a log axis these two are logarithms to base 10."""

    low: float
    high: float
    unit: numbers.Unit
    log: bool = False

    def place(self, values: Any) -> Floats:
        """The positions of values along the axis, from 0 to 1. Zero on a log axis gives NaN."""
        values = np.asarray(values, dtype=float)
        values = np.where(np.abs(values) < _HUGE, values, np.nan)
        if self.log:
            values = np.log10(np.where(values > 0, values, np.nan))
        return np.asarray((values - self.low) / (self.high - self.low))

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Up to `most` ticks at round values, each as its position from 0 to 1 and its label."""
        steps = (1, 2, 5) if self.log else (1, 2, 2.5, 5)
        power = 0 if self.log else math.floor(math.log10((self.high - self.low) / max(most, 1))) - 1
        for step in (size * 10.0**p for p in itertools.count(power) for size in steps):
            first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
            if last - first < max(most, 1):
                break
        values = [n * step for n in range(first, last + 1)]
        return [
            ((v - self.low) / (self.high - self.low), self.label(10**v if self.log else v))
            for v in values
        ]

    def label(self, value: float) -> str:
        """A tick's label."""
        if value == 0:
            return "0"
        if self.unit == "change":
            sign = "+" if value > 0 else ""
            return f"{sign}{numbers.plain(100 * value, 5)}%"
        return (
            numbers.plain(value, 6) if self.unit == "plain" else numbers.written(value, self.unit)
        )


def _extent(arrays: Iterable[Any], log: bool = False) -> tuple[float, float]:
    values = np.concatenate([[], *(np.ravel(array) for array in arrays)])
    values = values[np.abs(values) < _HUGE]
    values = np.log10(values[values > 0]) if log else values
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)


def _widened(low: float, high: float, margin: float) -> tuple[float, float]:
    if high - low <= max(1e-9 * abs(high), 1e-100):
        room = abs(high) / 10 if abs(high) > 1e-100 else 1
        return (low - room if low else low), high + room
    return low - margin * (high - low), high + margin * (high - low)


def limits(chart: Chart) -> tuple[ChartAxis, ChartAxis]:
    """The x and y axes that hold all of a chart."""
    xs, ys = [one.x for one in chart.series], [one.y for one in chart.series]
    ys += [edge for band in chart.bands for edge in (band.low, band.high)]
    ys += [[level] for _, level in chart.horizontals]
    if chart.heat:
        xs, ys = [chart.heat.x], [chart.heat.y]
    lines = any(one.stroke not in ("points", "marks", "note_below") for one in chart.series)
    margin = 0 if lines or chart.heat else 0.03
    low, high = _extent(ys, chart.log)
    if chart.log:
        low = math.floor(max(low, high - _LOG_DECADES))
    elif chart.from_zero:
        low, high = min(low, 0), max(high, 0)
    for note in () if chart.log else chart.series:  # room for the words, beyond the point
        if note.stroke == "note" and len(note.y):
            high = max(high, note.y[0] + _NOTE_ROOM * (high - low))
    across = ChartAxis(*_widened(*_extent(xs), margin), chart.x_unit)
    return across, ChartAxis(*_widened(low, high, margin), chart.y_unit, chart.log)


def date_ticks(axis: ChartAxis, start: dt.date, most: int) -> list[tuple[float, str]]:
    """Ticks for an axis of dates: on the first days of months, or on days if the run is short."""
    first, last = (start + dt.timedelta(days=int(day)) for day in (axis.low, axis.high))
    months = range(first.year * 12 + first.month - (first.day == 1), last.year * 12 + last.month)
    if len(months) < 2:
        days = [round(axis.low + place * (axis.high - axis.low)) for place, _ in axis.ticks(most)]
        return [
            (float(axis.place(day)), f"{start + dt.timedelta(days=day):%d %b}")
            for day in dict.fromkeys(days)
        ]
    step = next(n for n in MONTH_STEPS if len(months) <= n * max(most, 1))
    dates = [dt.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [(float(axis.place((date - start).days)), f"{date:%Y-%m}") for date in dates]


def ramp_range(chart: Chart) -> tuple[float, float] | None:
    """The lowest and highest value on a chart's colour scale. None if it has no such scale."""
    values = np.concatenate(
        [chart.ramp_values, *(one.ramp for one in chart.series if one.ramp is not None)]
    )
    return (float(values.min()), float(values.max())) if len(values) else None

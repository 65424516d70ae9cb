"""The seasons of a scenario's disease, and their place in the calendar."""

import datetime as dt
import math

from simulation.scenario.fields import Section

SEASON_PEAK = "disease.season_peak"
YEARLY = 365  # the `repeat_every` of a yearly programme
_YEAR = 365.25


def is_seasonal(scenario: Section) -> bool:
    """Whether transmission rises and falls over a year."""
    return bool(getattr(getattr(scenario, "disease", None), "seasonality", 0))


def period(scenario: Section) -> int | None:
    """The days between the rounds of the main campaign, if it is repeated."""
    return getattr(getattr(scenario, "campaign", None), "repeat_every", None)


def is_single_seasonal_campaign(scenario: Section) -> bool:
    """Whether the main campaign takes place once, against a disease that returns every year."""
    campaign = getattr(scenario, "campaign", None)
    return bool(campaign and campaign.is_active and is_seasonal(scenario)) and not period(scenario)


def season_peak(scenario: Section) -> float:
    """The day on which transmission is highest. It is 0 where the model has no seasons."""
    peak: float = getattr(getattr(scenario, "disease", None), "season_peak", 0)
    return peak


def low_seasons(scenario: Section, days: int) -> list[int]:
    """The day of each year on which transmission is lowest, up to day `days`."""
    first = (season_peak(scenario) + _YEAR / 2) % _YEAR
    return [round(first + year * _YEAR) for year in range(math.ceil((days - first) / _YEAR))]


def season_peak_after_move(scenario: Section, start_date: dt.date | None) -> float:
    """The `season_peak` that keeps the season's calendar date when day 0 moves to `start_date`."""
    peak = season_peak(scenario)
    before: dt.date | None = getattr(scenario, "start_date", None)
    if not (before and start_date and (peak or is_seasonal(scenario))) or before == start_date:
        return peak
    date = before + dt.timedelta(days=math.floor(peak))
    # Counting from the first of the month gives 29 February a place in every year.
    days = (
        (dt.date(year, date.month, 1) - start_date).days + date.day - 1
        for year in (start_date.year, start_date.year + 1)
    )
    return next(day for day in days if day >= 0) + peak % 1

"""The seasons of a scenario's disease, and their place in the calendar."""

import datetime as dt

from simulation.scenario.fields import Section

SEASON_PEAK = "disease.season_peak"
YEARLY = 365  # the `repeat_every` of a yearly programme


def is_seasonal(scenario: Section) -> bool:
    """Whether transmission rises and falls over a year."""
    return bool(getattr(getattr(scenario, "disease", None), "seasonality", 0))


def season_peak(scenario: Section) -> int:
    """The day on which transmission is highest. It is 0 where the model has no seasons."""
    return int(getattr(getattr(scenario, "disease", None), "season_peak", 0))


def season_peak_after_move(scenario: Section, start_date: dt.date | None) -> int:
    """The `season_peak` that keeps the season's calendar date when day 0 moves to `start_date`."""
    peak = season_peak(scenario)
    before: dt.date | None = getattr(scenario, "start_date", None)
    if not (before and start_date and (peak or is_seasonal(scenario))) or before == start_date:
        return peak
    date = before + dt.timedelta(days=peak)
    # Counting from the first of the month gives 29 February a place in every year.
    days = (
        (dt.date(year, date.month, 1) - start_date).days + date.day - 1
        for year in (start_date.year, start_date.year + 1)
    )
    return next(day for day in days if day >= 0)

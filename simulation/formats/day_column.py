"""The column that dates a table's rows."""

import datetime as dt

from simulation.formats.tables import Table

WHEN = {"date": ("date", "day", "fecha", "time")}


def distinct_days(table: Table, column: int, start_date: dt.date | None) -> list[int]:
    """A column of dates or days, none of them repeated."""
    days = table.days(column, start_date)
    table.refuse_repeats(days, column)
    return days

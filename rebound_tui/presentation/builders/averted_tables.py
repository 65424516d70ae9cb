"""The tables of what a run averts, by age and by season."""

from collections.abc import Sequence

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.who import age_name
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import Span
from simulation.results.averted import (
    Averted,
    averted_by_age,
    averted_by_season,
    doses_per_death_averted,
)
from simulation.results.result import Result
from simulation.scenario.seasons import is_seasonal, season_peak

_HEADINGS = ("Deaths averted", "", "Admissions averted", "")


def _cells(some: Sequence[Averted]) -> list[Cell]:
    """Deaths and admissions averted in all, each with its share of the baseline's."""
    cells: list[Cell] = []
    for name in ("deaths", "admissions"):
        averted, baseline = (
            sum(getattr(one, key) for one in some) for key in (name, f"baseline_{name}")
        )
        rise = averted <= -0.5
        cells.append(f"{numbers.count(abs(round(averted)))}{' more' if rise else ''}")
        share = (
            numbers.change(abs(averted) / baseline)[1:] if baseline >= 1 and round(averted) else ""
        )
        cells.append(Span(f"(+{share})", "bad") if rise and share else share and f"({share})")
    return cells


def averted_tables(result: Result) -> list[Table]:
    """Tables of what a run averts: by age, and by season or wave where there are several.

    There are none without ages, or where the run is the same as its baseline.
    """
    by_age = list(averted_by_age(result).values())
    if not by_age or result.verdict == "no_doses":
        return []
    assert result.run.ages and result.baseline.ages
    doses = result.run.ages.doses.sum(axis=0) - result.baseline.ages.doses.sum(axis=0)
    everyone = list(range(len(by_age)))
    groups = [*([age] for age in everyone if len(by_age) > 1), everyone]
    rows = [
        [
            age_name(result.scenario, group),
            numbers.count(round(doses[group].sum())),
            *_cells([by_age[age] for age in group]),
        ]
        for group in groups
    ]
    each = doses_per_death_averted(result)
    remark = (
        f"One death is averted for every {numbers.count(round(each) or 1)} doses." if each else ""
    )
    headings = ["Age", "Doses", *_HEADINGS]
    if not doses.any():
        headings, rows = [headings[0], *_HEADINGS], [[row[0], *row[2:]] for row in rows]
    tables = [table(headings, rows, remark=remark)]
    seasons = averted_by_season(result)
    if len(seasons) > 1:
        rows = [[_season_name(result, *days), *_cells([one])] for days, one in seasons.items()]
        heading = "Season" if is_seasonal(result.scenario) else "Wave"
        tables.append(table([heading, *_HEADINGS], rows))
    return tables


def _season_name(result: Result, first: int, last: int) -> str:
    """2025–26 for a winter that spans two years, 2026 for one that does not, or else its days."""
    scenario = result.scenario
    if not (scenario.start_date and is_seasonal(scenario)):
        return " to ".join(numbers.day(scenario, day) for day in (first, last))
    years = round(((first + last) / 2 - season_peak(scenario)) / 365.25)
    peak = scenario.date(season_peak(scenario) + 365.25 * years)
    assert peak
    if 4 <= peak.month <= 9:
        return str(peak.year)
    begins = peak.year - (peak.month < 4)
    return f"{begins}–{(begins + 1) % 100:02}"

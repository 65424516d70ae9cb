"""A run's burden by age, as stacked areas and as a table."""

from collections.abc import Sequence

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.who import age_name
from rebound_tui.presentation.builders.words import capitalised, change_span
from rebound_tui.presentation.descriptions.chart import Area
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from simulation.results.pair import Run
from simulation.results.result import Result
from simulation.support.arrays import Floats

_MOST_GROUPS = 5  # more colours than this cannot be told apart
BY_AGE = ("icu", "deaths")


def age_groups(result: Result) -> list[tuple[str, ...]]:
    """The ages in a few groups: neighbours that bear little are merged, until few are left.

    The baseline decides, so that the groups hold still while the campaign is edited.
    """
    ages = result.scenario.ages
    groups = [(age,) for age in ages]
    if len(groups) <= _MOST_GROUPS:
        return list(groups)
    merged: list[tuple[str, ...]] = list(groups)
    weights = sum(_shares(result.baseline, name, groups) for name in BY_AGE) + np.zeros(len(ages))
    while len(merged) > _MOST_GROUPS - 1:
        first = int((weights[1:] + weights[:-1]).argmin())
        merged[first : first + 2] = [merged[first] + merged[first + 1]]
        weights[first + 1] += weights[first]
        weights = np.delete(weights, first)
    return merged


def age_label(result: Result, ages: Sequence[str]) -> str:
    """Neighbouring age groups by their years, such as 25–64."""
    return age_name(result.scenario, [result.scenario.ages.index(age) for age in ages])


def group_curve(run: Run, name: str, ages: Sequence[str]) -> Floats:
    """A series summed over some ages."""
    return np.asarray(np.sum([run.series[f"{name}_{age}"] for age in ages], axis=0))


def _shares(run: Run, name: str, groups: Sequence[Sequence[str]]) -> Floats:
    """Each age group's share of all deaths, or of all days spent in care."""
    curves = np.array([group_curve(run, name, group) for group in groups])
    amounts: Floats = curves[:, -1] if name == "deaths" else curves.sum(axis=1)
    return amounts / (amounts.sum() or 1)


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def age_stack(result: Result, name: str, merged: bool = True) -> list[Area]:
    """A series by age group, the youngest at the bottom. Paper has room for them unmerged."""
    groups = age_groups(result) if merged else [(age,) for age in result.scenario.ages]
    run = result.run
    shares = _shares(run, name, groups)
    return [
        Area(
            age_label(result, group),
            run.series["day"],
            group_curve(run, name, group),
            str(number),
            _percent(shares[number]),
        )
        for number, group in enumerate(groups)
    ]


def age_table(result: Result) -> Table:
    """Every age, then all together: the most in care at once and deaths, beside the baseline's."""
    ages = result.scenario.ages
    rows = []
    groups = [*((age,) for age in ages), ages]
    shares = {name: [*_shares(result.run, name, groups[:-1]), 1] for name in BY_AGE}
    for number, group in enumerate(groups):
        row: list[Cell] = [age_label(result, group)]
        for name in BY_AGE:
            ours = group_curve(result.run, name, group).max()
            theirs = group_curve(result.baseline, name, group).max()
            row += [_people(ours), _percent(shares[name][number]), _people(theirs)]
            row.append(change_span(ours / theirs - 1 if theirs >= 1 else None))
        rows.append(row)
    care = capitalised(result.scenario.care_name)
    beside = ["Share", "Baseline", "Change"]
    remark = f"{care}: the most at once, and the share of all days spent there."
    return table(["Age", care, *beside, "Deaths", *beside], rows, remark=remark)


def _people(value: float) -> str:
    return "<1" if 0 < value < 1 else numbers.count(round(value))

"""Importing a contact matrix."""

from simulation.formats.contact_matrix import read_contacts
from simulation.formats.importing.result import Clean, Request, figures
from simulation.formats.loading import load_region
from simulation.formats.tables.table import InputTable


def clean(table: InputTable, request: Request) -> Clean:
    """Clean a contact matrix: the daily contacts of one person of each row's age, by column."""
    scenario = request.scenario
    merged = read_contacts(
        table, scenario, request.people, lambda: load_region(scenario).residents.sum(axis=1)
    )
    columns = {age: figures(each) for age, each in zip(scenario.ages, merged.T, strict=True)}
    per_day = dict(zip(scenario.ages, merged.sum(axis=1).tolist(), strict=True))
    return Clean({"age": list(scenario.ages), **columns}, per_day)

"""Importing a contact matrix."""

from simulation.formats.contact_matrix import read_contacts
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers
from simulation.formats.loading import load_region
from simulation.formats.tables.table import InputTable


def clean(table: InputTable, options: ImportOptions) -> CleanTable:
    """Clean a contact matrix: the daily contacts of one person of each row's age, by column."""
    scenario = options.scenario
    merged = read_contacts(
        table, scenario, options.people, lambda: load_region(scenario).residents.sum(axis=1)
    )
    columns = {age: tidy_numbers(each) for age, each in zip(scenario.ages, merged.T, strict=True)}
    per_day = dict(zip(scenario.ages, merged.sum(axis=1).tolist(), strict=True))
    return CleanTable({"age": list(scenario.ages), **columns}, per_day)

"""What an interface needs to let a user pick a table's columns."""

from simulation.formats.importing import KINDS
from simulation.formats.importing.preview import MAIN_COLUMNS, Preview, preview_table

__all__ = ["KINDS", "MAIN_COLUMNS", "Preview", "preview_table"]

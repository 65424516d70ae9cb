"""Rendering a report as HTML, with the Jinja templates."""

import functools
from pathlib import Path

import jinja2
from markupsafe import Markup

from rebound_tui.presentation import print_style
from rebound_tui.presentation.appearance import is_harmless
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.table import Table
from rebound_tui.presentation.descriptions.words import Phrase
from rebound_tui.presentation.page.patch_map import svg_map
from rebound_tui.presentation.page.plot import SIDE, plot
from simulation.version import __version__


def _printable(value: object) -> object:
    """Text without the characters that would reorder or hide what is around them."""
    if isinstance(value, str) and not isinstance(value, Markup) and not value.isprintable():
        return "".join(c if is_harmless(c) or c.isspace() else "?" for c in value)
    return value


def _groups(table: Table) -> int:
    """How many ages or runs a table colours, so that it can use the same colours as its chart."""
    cells = (cell for row in table.rows for cell in row if isinstance(cell, Phrase))
    roles = (span.role for cell in cells for span in cell.spans)
    return max((int(role) + 1 for role in roles if role.isdigit()), default=0)


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["groups"] = _groups
    environment.globals |= {
        "plot": plot,
        "svg_map": svg_map,
        "colour": print_style.colour,
        "side": SIDE,
    }
    return environment.get_template("report.html")


def render_page(report: Report) -> str:
    """A report as a whole HTML document."""
    return _template().render(report=report, version=__version__)

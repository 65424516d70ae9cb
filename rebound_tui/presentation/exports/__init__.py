"""The one path by which the commands, the app and notebooks write a result.

Each kind of result has an `Export`, which gives its JSON, its table, its report and its picture.
`Export.write` chooses among them by the suffix of a file's name. Those of runs are in `runs.py`,
of timings and fronts in `searches.py`, and of fits in `fits.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation.errors import InputError
from simulation.formats.writing import Columns, write_json, write_table, write_text
from simulation.support.extras import require_extra

CSV, JSON, NETCDF, PAGE = ".csv", ".json", ".nc", ".html"


def check_formats(paths: Sequence[Path | None], suffixes: Sequence[str]) -> None:
    """Refuse a file that has none of these suffixes, or whose format needs a missing package."""
    for path in filter(None, paths):
        suffix = path.suffix.lower()
        if suffix not in suffixes:
            choices = " or ".join(suffixes)
            raise InputError(f"{path}: unknown output format; end the name in {choices}")
        if suffix in (*PICTURE_SUFFIXES, NETCDF):
            require_extra("netcdf" if suffix == NETCDF else "figures", f"Writing {path.name}")


def write_report(path: Path, report: Report) -> None:
    """Write a report as one HTML file."""
    from rebound_tui.presentation.page.html import render_page  # Jinja is slow to import

    write_text(path, render_page(report))


class Picture(NamedTuple):
    """Charts to save as an image, under a title and the lines of a caption."""

    charts: Sequence[Chart]
    title: str
    caption: Sequence[str]


class Export(ABC):
    """A result in each of the forms in which it can be written."""

    suffixes: ClassVar[tuple[str, ...]] = (CSV, JSON, PAGE, *PICTURE_SUFFIXES)

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The result as a JSON document."""

    def file_json(self) -> dict[str, Any]:
        """The document of a .json file, which may hold more than a command prints."""
        return self.to_json()

    @abstractmethod
    def table(self) -> Columns:
        """The columns of a .csv file."""

    @abstractmethod
    def report(self, command: str) -> Report:
        """The report of a .html file. It quotes `command` as the way to make it again."""

    @abstractmethod
    def picture(self) -> Picture:
        """The charts and caption of a .png, .pdf or .svg file."""

    def write(self, paths: Sequence[Path], command: str = "") -> None:
        """Write each file in the format that its suffix names."""
        check_formats(paths, self.suffixes)
        for path in paths:
            suffix = path.suffix.lower()
            if suffix == CSV:
                write_table(path, self.table())
            elif suffix == JSON:
                write_json(path, self.file_json())
            elif suffix == PAGE:
                write_report(path, self.report(command))
            else:
                charts, title, caption = self.picture()
                save_picture(charts, path, title, caption)

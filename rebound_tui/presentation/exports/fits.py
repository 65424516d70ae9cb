"""The export of a fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders import (
    captions,
    search_reports,
)
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.builders.fits import fit_verdict
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.words import answer
from rebound_tui.presentation.exports import Export, Picture
from simulation.formats.writing import Columns

if TYPE_CHECKING:
    from simulation import Fit


@dataclass(frozen=True)
class FitExport(Export):
    """A fit to observations."""

    fit: Fit

    def to_json(self) -> dict[str, Any]:
        return self.fit.to_json()

    def table(self) -> Columns:
        """A row for each point that the fit's charts draw."""
        table: dict[str, list[Any]] = {"chart": [], "series": [], "day": [], "value": []}
        for chart in fit_charts(self.fit):
            curves = [(one.label, one.x, one.y) for one in chart.series]
            for band in chart.bands:
                of = "reports " if band.role == "baseline" else ""
                curves += [(f"{of}low", band.x, band.low), (f"{of}high", band.x, band.high)]
            for label, days, values in curves:
                table["chart"] += [chart.title] * len(days)
                table["series"] += [label] * len(days)
                table["day"] += map(float, days)
                table["value"] += map(float, values)
        return table

    def report(self, command: str) -> Report:
        return search_reports.fit_report(self.fit, command)

    def picture(self) -> Picture:
        caption = captions.answer_caption(answer(fit_verdict(self.fit)))
        return Picture(fit_charts(self.fit), self.fit.scenario.name, caption)

"""Hold Rebound to the rebounds of RSV after 2020, in 14 places, and print the tables of the docs.

    python -m scripts.rsv_rebound DETECTIONS STRINGENCY [--picture FILE] [--places A,B]

Each place is fitted up to 8 March 2020, with the defaults of the `rsv` preset. The best fit then
runs under that place's stringency. docs/validation.md names the two published files.
"""

import argparse
import datetime as dt
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import simulation
from simulation.inference.forecast import first_peak, smoothed, tallest_peak
from simulation.outcomes.waves import Peak
from simulation.support.arrays import Floats

PLACES = (
    "France", "Germany", "Netherlands", "Spain", "Portugal", "Sweden", "Ireland", "Iceland",
    "Scotland", "Northern Ireland", "United States", "Argentina", "Australia", "South Africa",
)  # fmt: skip
UNTIL = dt.date(2020, 3, 8)
_FIRST_WAVE_FROM = dt.date(2020, 7, 1)
_TALLEST_FROM = dt.date(2021, 1, 1)
_NATIONS_OF_THE_UK = ("Scotland", "Northern Ireland")
_SEASONS = 3  # whose peaks are averaged: the years from a place's first report
_LEAST_WAVE = 0.5  # of that average


@dataclass(frozen=True)
class Waves:
    """Two waves of a curve. Heights are five-week means, over the mean peak of earlier seasons."""

    tallest: float
    first: float
    first_day: float


@dataclass(frozen=True)
class Outcome:
    """One place's fit, and its later waves."""

    place: str
    fit: simulation.Fit
    observed: Waves
    model: Waves
    average_season: Waves

    @property
    def fitted_error(self) -> float:
        """The mean absolute error of the fitted weeks, over their mean."""
        curve = self.fit.curves["new_cases"]
        return float(np.abs(curve.model - curve.observed).mean() / curve.observed.mean())


def fit_place(
    place: str, detections: Path, levels: Path | None = None, **more: Any
) -> simulation.Fit:
    """Fit one place's seasons before the pandemic, and forecast the rest under `levels`."""
    return simulation.calibrate(
        simulation.load_scenario("rsv").with_values({"restriction.table": levels}),
        detections,
        columns={"new_cases": "cases", "week_starting": "date"},
        where=[f"country={place}"],
        until=UNTIL,
        workers=1,
        **more,
    )


def outcome_of(place: str, detections: Path, stringency: Path) -> Outcome:
    """Run the test in one place."""
    where = [f"CountryName={place}", "Jurisdiction=NAT_TOTAL"]
    if place in _NATIONS_OF_THE_UK:
        where = [f"RegionName={place}"]
    with tempfile.TemporaryDirectory() as folder:
        levels = Path(folder, "levels.csv")
        simulation.import_table("restriction", stringency, levels, where=where)
        fit = fit_place(place, detections, levels, quick=True)
    curve, later = fit.curves["new_cases"], fit.forecasts["new_cases"]
    earlier = smoothed(curve.days, curve.observed)
    year = (curve.days - curve.days[0]) // 365
    usual = float(np.mean([earlier[year == number].max() for number in range(_SEASONS)]))

    def waves(values: Floats | None) -> Waves:
        assert values is not None and fit.scenario.start_date
        heights = smoothed(later.days, values) / usual
        since_july, since_2021 = (
            later.days >= (date - fit.scenario.start_date).days
            for date in (_FIRST_WAVE_FROM, _TALLEST_FROM)
        )
        first: Peak = first_peak(later.days[since_july], heights[since_july], _LEAST_WAVE)
        tallest = tallest_peak(later.days[since_2021], heights[since_2021])
        return Waves(tallest.value, first.value, first.day)

    return Outcome(place, fit, *map(waves, (later.observed, later.model, later.earlier_seasons)))


def errors(forecast: Waves, observed: Waves) -> tuple[float, float, float]:
    """The factors of error of the tallest and the first wave, and the weeks of the first's date."""
    ratios = (forecast.tallest / observed.tallest, forecast.first / observed.first)
    tallest, first = (max(ratio, 1 / ratio) for ratio in ratios)
    return tallest, first, abs(forecast.first_day - observed.first_day) / 7


def median_of_the_others(outcomes: Sequence[Outcome], one: Outcome) -> Waves:
    """The forecast that a place does what the others did, which is known only afterwards."""
    others = [list(vars(other.observed).values()) for other in outcomes if other is not one]
    return Waves(*np.median(others, axis=0).tolist())


def tables(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """The lines of two Markdown tables: the medians, and then each place."""
    forecasts = (
        [one.model for one in outcomes],
        [one.average_season for one in outcomes],
        [median_of_the_others(outcomes, one) for one in outcomes],
    )
    observed = [one.observed for one in outcomes]
    medians = [np.median(list(map(errors, each, observed)), axis=0) for each in forecasts]
    fitted = np.median([one.fitted_error for one in outcomes])
    yield "| Median error | Rebound | Every season is the average | The other places' median |"
    yield "| --- | --- | --- | --- |"
    yield f"| Fitted weeks: mean absolute error over the mean | {fitted:.2f} | | |"
    labels = {
        "Tallest wave from 2021 on: factor": ".2f",
        "First wave after June 2020: factor": ".2f",
        "Its date, in weeks": ".0f",
    }
    for (label, form), row in zip(labels.items(), np.transpose(medians), strict=True):
        yield f"| {label} | {' | '.join(format(value, form) for value in row)} |"
    yield ""
    yield (
        "| Place | Fitted error | R0 | Immunity, days | Tallest: observed | Predicted "
        "| First wave: observed | Predicted |"
    )
    yield "| --- " * 8 + "|"
    for one in outcomes:
        scenario = one.fit.scenario
        r0, days = (one.fit.parameters[f"disease.{key}"].mode for key in ("r0", "immunity_days"))
        both = (one.observed, one.model)
        cells = [
            *(one.place, f"{one.fitted_error:.2f}", f"{r0:.1f}", f"{days:,.0f}"),
            *(f"{waves.tallest:.1f}" for waves in both),
            *(f"{waves.first:.1f}, {scenario.date(waves.first_day):%b %Y}" for waves in both),
        ]
        yield f"| {' | '.join(cells)} |"


def draw(outcomes: Sequence[Outcome], path: Path) -> None:
    """Draw the predicted height of each place's tallest wave against the observed one."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 7), layout="constrained")
    axes = figure.subplots()
    points = np.array([(one.observed.tallest, one.model.tallest) for one in outcomes])
    ends = np.array([min(points.min(), 1) / 1.3, points.max() * 1.5])
    axes.fill_between(ends, ends / 1.6, ends * 1.6, color="0.92", label="Within a factor of 1.6")
    axes.plot(ends, ends, color="0.4", label="Predicted as observed")
    axes.axhline(1, color="0.4", linestyle=":", label="No rebound predicted")
    axes.scatter(*points.T, zorder=3)
    for one, point in zip(outcomes, points, strict=True):
        across, up = np.log(points / point).T
        crowded = ((across > 0) & (across < 0.25) & (np.abs(up) < 0.05)).any()  # on its right
        offset, side = ((-5, -3), "right") if crowded else ((5, -3), "left")
        axes.annotate(one.place, point, offset, textcoords="offset points", ha=side, fontsize=9)
    axes.set(
        xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="Observed", ylabel="Predicted"
    )
    ticks = [tick for tick in (0.25, 0.5, 1, 2, 4, 8, 16, 32) if ends[0] < tick < ends[1]]
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(ticks, [f"{tick:g}×" for tick in ticks])
        axis.set_ticks([], minor=True)
    axes.set_title("The tallest wave of RSV from 2021 on, over the mean earlier peak")
    axes.legend(loc="upper left", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    """Run the test, with a line of progress for each place."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("detections", type=Path)
    parser.add_argument("stringency", type=Path)
    parser.add_argument("--picture", type=Path, help="where to draw the heights")
    parser.add_argument("--places", default=",".join(PLACES), help="two or more, with commas")
    arguments = parser.parse_args()
    if len(places := arguments.places.split(",")) < 2:
        parser.error("--places: give two or more, since each is compared with the others")
    outcomes = []
    for place in places:
        print(f"Fitting {place}", file=sys.stderr)
        outcomes.append(outcome_of(place, arguments.detections, arguments.stringency))
    print(*tables(outcomes), sep="\n")
    if arguments.picture:
        draw(outcomes, arguments.picture)


if __name__ == "__main__":
    main()

"""The verdict and tables of a fit."""

import datetime as dt
from collections.abc import Iterable

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.table import Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation import Fit
from simulation.inference.forecast import Score
from simulation.models.adjustment import DRIFT
from simulation.models.seasons import YEAR
from simulation.outcomes.waves import Peak
from simulation.scenario.fitting import Prior
from simulation.scenario.seasons import SEASON_PEAK
from simulation.support.messages import as_message
from simulation.support.notices.kinds import MessageKind

# Warnings that put the answer itself in doubt, however well the chains have mixed.
_DOUBTS: dict[MessageKind, str] = {
    "rival_modes": "another fit is as good",
    "lone_mode": "the starts disagree",
    "incomplete": "the last days look incomplete",
    "misses": "it misses the data",
    "absurd_r0": "R0 is not believable",
    "large_drift": "the model is bent to the data",
    "foreign_prior": "a prior is far from the scenario",
    "on_bound": "an estimate is on its bound",
}
_SPANS = {"four_weeks": "4 weeks", "all": "all"}


def short(key: str) -> str:
    """A parameter's key without its section."""
    return key.partition(".")[2] or key


def _percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.0%}"


def _range(low: float | None, high: float | None) -> str:
    return f"{numbers.plain(low or 0)} to {numbers.plain(high or 0)}"


def fit_verdict(fit: Fit) -> Verdict:
    """Whether to trust a fit, and how close it is."""
    word, role = {
        True: ("CONVERGED", "good"),
        False: ("NOT CONVERGED", "bad"),
        None: ("BEST FIT ONLY", "warn"),
    }[fit.converged]
    kinds = [as_message(warning).kind for warning in fit.warnings]
    doubts = [words for kind, words in _DOUBTS.items() if kind in kinds]
    if doubts and fit.converged:
        word = "DOUBTFUL"
        role = "warn"
    parts: list[str | Phrase] = [phrase(Span(doubt, "warn", True)) for doubt in doubts[:2]]
    for name, curve in fit.curves.items():
        if curve.period is None:
            parts.append(f"RMSE {numbers.count(curve.rmse)} on {len(curve.days)} values of {name}")
        else:
            error = _percent(curve.median_error)
            parts.append(f"median error {error} on {len(curve.days)} counts of {name}")
    if fit.r0:
        spread = "" if fit.r0.low is None else f" ({_range(fit.r0.low, fit.r0.high)})"
        parts.append(f"R0 {numbers.plain(fit.r0.mode)}{spread}")
    if fit.skipped:
        parts.append(f"{fit.skipped} missing reports skipped")
    return verdict(word, role, *parts)


def _day_or_number(fit: Fit, key: str, *values: float | None) -> list[str]:
    if key == SEASON_PEAK and (first := fit.scenario.start_date):
        return [f"{first + dt.timedelta(days=value or 0):%d %b}".lstrip("0") for value in values]
    return [numbers.plain(value or 0, 4 if len(values) == 1 else 3) for value in values]


def prior_range(prior: Prior | None) -> str:
    """Where 95% of a prior lies."""
    if prior and prior.parameter == SEASON_PEAK and min(prior.sd, prior.high - prior.low) >= YEAR:
        return "any day"
    return "" if prior is None else " to ".join(numbers.plain(end, 2) for end in prior.interval())


def _estimate_cells(fit: Fit, key: str) -> list[str]:
    one = fit.parameters[key]
    if one.low is None:
        return _day_or_number(fit, key, one.mode)
    mode, median, low, high = _day_or_number(fit, key, one.mode, one.median, one.low, one.high)
    return [mode, median, f"{low} to {high}"]


def fit_table(fit: Fit) -> Table:
    """Each parameter's prior beside its estimate. The drift has a chart, and here its farthest."""
    rows = [
        [short(key), prior_range(fit.priors.get(key)), *_estimate_cells(fit, key)]
        for key in fit.parameters
        if not key.startswith(DRIFT)
    ]
    if fit.drift:
        day, _ = max(fit.drift.items(), key=lambda pair: max(pair[1].mode, 1 / pair[1].mode))
        prior = prior_range(fit.priors.get(f"{DRIFT}{day}"))
        cells = _estimate_cells(fit, f"{DRIFT}{day}")
        rows.append([f"drift by {numbers.day(fit.scenario, day)}", prior, *cells])
    headings = ["Parameter", "95% prior", "Best fit"]
    if fit.converged is None:
        return table(headings, rows)
    rhat = max(one.rhat or 0 for one in fit.parameters.values())
    ess = min(one.ess or 0 for one in fit.parameters.values())
    remark = f"R-hat at most {rhat:.3f}, and ESS at least {ess:,.0f}."
    if pairs := ", ".join(f"{short(a)} and {short(b)} ({r:+.2f})" for a, b, r in fit.correlated):
        remark += f" Strongly correlated: {pairs}"
    return table([*headings, "Median", "95% interval"], rows, remark=remark)


def prior_table(priors: Iterable[Prior]) -> Table:
    """What a fit would start from."""
    rows = [[short(one.parameter), numbers.plain(one.mean), prior_range(one)] for one in priors]
    return table(["Parameter", "Centre", "95% prior"], rows)


def _score_row(label: str, score: Score, seasonal: bool) -> list[str | Span]:
    def cell(error: float | None, share: float | None) -> str:
        return "n/a" if error is None else f"{numbers.count(error)} ({_percent(share)})"

    simple: list[tuple[float | None, float | None]]
    simple = [(score.last_value_mean_absolute_error, score.last_value_median_error)]
    if seasonal:
        simple.append(
            (score.earlier_seasons_mean_absolute_error, score.earlier_seasons_median_error)
        )
    better = all(error is None or score.mean_absolute_error < error for error, _ in simple)
    return [
        label,
        str(score.points),
        Span(cell(score.mean_absolute_error, score.median_error), "good" if better else "bad"),
        *(cell(*errors) for errors in simple),
        _percent(score.coverage),
    ]


def _peak_cell(fit: Fit, peak: Peak | None) -> str:
    if peak is None:
        return "n/a"
    return (
        f"{numbers.count(peak.value)}, {numbers.day(fit.scenario, peak.day)}{'*' * peak.censored}"
    )


def forecast_tables(fit: Fit) -> list[Table]:
    """The errors and the peaks of the points that were held back, beside simple forecasts."""
    if fit.until is None:
        return []
    seasonal = any(one.earlier_seasons is not None for one in fit.forecasts.values())
    sources = {"observed": "Observed", "model": "Model"}
    sources |= {"earlier_seasons": "Past seasons"} if seasonal else {}
    errors, peaks = [], []
    for name, forecast in fit.forecasts.items():
        label = f"{name}, " * (len(fit.forecasts) > 1)
        # Where all that was held back is within four weeks, or one wave, one row says it.
        scores = {score: span for span, score in forecast.scores(fit.until).items() if score}
        errors += [_score_row(label + _SPANS[span], one, seasonal) for one, span in scores.items()]
        waves = {
            tuple(_peak_cell(fit, found.get(source)) for source in sources): wave
            for wave, found in forecast.peaks().items()
        }
        peaks += [[f"{label}{wave} wave", *cells] for cells, wave in waves.items()]
    after = f"After {numbers.day(fit.scenario, fit.until)}"
    simple = ["Last value's", "Past seasons'"][: 1 + seasonal]
    remark = "Heights are means of five reports, or of seven days."
    if any(cell.endswith("*") for row in peaks for cell in row):
        remark += " * is the first or last day, and may not be a true peak."
    return [
        table(
            [after, "Points", "Model's error", *simple, "In the band"],
            errors,
            remark="Errors are the mean absolute one, and the median share.",
        ),
        table(["Peak", *sources.values()], peaks, remark=remark),
    ]

"""The verdict and tables of a fit."""

from collections.abc import Iterable

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.table import Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation import Fit
from simulation.inference.fit import Estimate, Score
from simulation.models.adjustment import DRIFT
from simulation.scenario.fitting import Prior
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


def prior_range(prior: Prior | None) -> str:
    """Where 95% of a prior lies."""
    return "" if prior is None else " to ".join(numbers.plain(end, 2) for end in prior.interval())


def _estimate_cells(one: Estimate) -> list[str]:
    if one.low is None:
        return [numbers.plain(one.mode, 4)]
    return [numbers.plain(one.mode), numbers.plain(one.median), _range(one.low, one.high)]


def fit_table(fit: Fit) -> Table:
    """Each parameter's prior beside its estimate. The drift has a chart, and here its farthest."""
    shown = {key: one for key, one in fit.parameters.items() if not key.startswith(DRIFT)}
    rows = [
        [short(key), prior_range(fit.priors.get(key)), *_estimate_cells(one)]
        for key, one in shown.items()
    ]
    if fit.drift:
        day, one = max(fit.drift.items(), key=lambda pair: max(pair[1].mode, 1 / pair[1].mode))
        prior = prior_range(fit.priors.get(f"{DRIFT}{day}"))
        rows.append([f"drift by {numbers.day(fit.scenario, day)}", prior, *_estimate_cells(one)])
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


def _score_row(label: str, score: Score) -> list[str | Span]:
    better = score.mean_absolute_error < score.last_value_mean_absolute_error
    model = f"{numbers.count(score.mean_absolute_error)} ({_percent(score.median_error)})"
    repeated = numbers.count(score.last_value_mean_absolute_error)
    return [
        label,
        str(score.points),
        Span(model, "good" if better else "bad"),
        f"{repeated} ({_percent(score.last_value_median_error)})",
        _percent(score.coverage),
    ]


def forecast_table(fit: Fit) -> Table | None:
    """How the points that were held back came out, beside repeating the last value."""
    if fit.until is None:
        return None
    rows = []
    for name, forecast in fit.forecasts.items():
        # Where all that was held back is within four weeks, one row says it.
        scores = {score: span for span, score in forecast.scores(fit.until).items() if score}
        rows += [_score_row(f"{name}, {_SPANS[span]}", score) for score, span in scores.items()]
    after = f"After {numbers.day(fit.scenario, fit.until)}"
    headings = [after, "Points", "Model's error", "Last value's", "In the band"]
    return table(headings, rows, remark="Errors are the mean absolute one, and the median share.")

"""Runs side by side: the verdict, tables and charts."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words, words
from rebound_tui.presentation.builders.answers import briefs_of, yearly_line
from rebound_tui.presentation.builders.captions import run_caption
from rebound_tui.presentation.builders.cropping import active_days, cropped
from rebound_tui.presentation.builders.run_verdict import baseline_name, compared_peaks
from rebound_tui.presentation.builders.when import ruled_out
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    Verdict,
    answer,
    phrase,
    verdict,
)
from simulation.outcomes.advice import Advice
from simulation.outcomes.objectives import OBJECTIVES, TOTALS, Outcomes, is_rise
from simulation.results.result import Result
from simulation.scenario.fitted import hindsight_until
from simulation.scenario.seasons import is_single_seasonal_campaign

if TYPE_CHECKING:
    from simulation import SideBySide, Uncertainty


def _role(number: int) -> str:
    """A run's colour: that of a single run for the scenario, and those of pins for the variants."""
    return str(number - 1) if number else "campaign"


def run_label(compared: SideBySide, number: int) -> Span:
    """A run's name, in its colour."""
    return Span(compared.labels[number], _role(number), strong=True)


def comparison_answer(compared: SideBySide) -> Answer:
    """How many runs help and which does best, and then how many rebound."""
    first = compared.runs[0]
    lines = [_lives_line(compared), _rebound_line(compared)]
    singles = [run for run in compared.runs if is_single_seasonal_campaign(run.scenario)]
    yearly = None
    if len(singles) == len(compared.runs):
        yearly = yearly_line(first.scenario, first.follow_up.yearly)
    return answer(*(reversed(lines) if first.effect.is_ranked_by_peak else lines), yearly)


def _lives_line(compared: SideBySide) -> Verdict:
    runs = compared.runs
    badges = [_assessment(run) for run in runs]
    counts = Counter(badge.text for badge in badges)
    helping = counts.pop("helps", 0)
    role = "good" if all(badge.role == "good" for badge in badges) else "baseline"
    if any(badge.role in ("warn", "bad") for badge in badges):
        role = "warn"
    parts = [*_best(compared), *(phrase(f"{name}: {count}") for name, count in counts.items())]
    if not compared.same_days:
        parts.append(phrase(Span("! the runs cover different days", "warn")))
    elif len(compared.baselines) > 1:
        parts.append(phrase(Span("! baselines differ", "warn")))
    parts = parts or [phrase("they do about equally well")]
    past = [n for n, run in enumerate(runs) if hindsight_until(run.scenario) is not None]
    briefs = [f"in hindsight: {_labels(compared, past).text}"] if past else []
    parts += [phrase(Span(f"! {brief}", "warn")) for brief in (*briefs, *_shared_briefs(compared))]
    return verdict(f"{helping} OF {len(runs)} HELP", role, *parts)


def _best(compared: SideBySide) -> list[Phrase]:
    """The run with the least burden, within the limit on beds if the runs share a baseline."""
    runs = compared.runs
    burden = runs[0].effect.burden
    advice = compared.advice
    if advice is None or advice.best is None:
        best = compared.lowest(burden)
        if not 0 < len(best) < len(runs):
            return []
        figure = numbers.people(runs[best[0]].scenario, runs[best[0]].effect.figures[burden])
        return [phrase(f"fewest {burden}: ", _labels(compared, best), f" ({figure})")]
    run = runs[advice.best]
    tied = compared.lowest(burden)
    named = _labels(compared, tied if advice.best in tied else [advice.best])
    figures = effect_words.lives_and_beds(run.scenario, run.effect)
    lead = f"fewest {burden}" if advice.ruled_out is None else "advised"
    parts = [phrase(f"{lead}: ", named, ", with ", *figures)]
    if lost := run.contact_days_lost:
        parts += [phrase(effect_words.contact_days(lost)), *_unrestricted(compared, advice, run)]
    if (other := advice.ruled_out) is not None:
        trials = compared.trials
        name = words.capitalised(compared.labels[other])
        said = ruled_out(run.scenario, name, trials[other], trials[advice.best], burden, False)
        parts.append(phrase(said))
    return parts


def _unrestricted(compared: SideBySide, advice: Advice, best: Result) -> list[Phrase]:
    """The best allowed run that needs no restriction, and what choosing it would cost."""
    burden = best.effect.burden
    burdens = {
        number: run.effect.figures[burden]
        for number, run in enumerate(compared.runs)
        if advice.allowed[number] and not (run.contact_days_lost or run.has_new_measures)
    }
    if not burdens:
        return []
    number = min(burdens, key=burdens.__getitem__)
    averted = best.effect.figures[burden] - burdens[number]
    cost = effect_words.more_or_fewer(best.scenario, averted, burden)
    fits = "also fits and " * bool(advice.within_limit and effect_words.beds_of(best.scenario))
    return [phrase(_labels(compared, [number]), f" {fits}needs no restriction, with {cost}")]


def _labels(compared: SideBySide, some: Sequence[int]) -> Span:
    return Span(", ".join(compared.labels[number] for number in some), strong=True)


def _rebound_line(compared: SideBySide) -> Verdict:
    runs = compared.runs
    rebounds = sum(run.rebound for run in runs)
    slight = sum(run.effect.is_slight_rebound for run in runs)
    unsettled = sum(run.verdict == "too_short" for run in runs)
    higher = sum(map(_raises_only_peak, runs))
    badge = f"{rebounds} OF {len(runs)} REBOUND"
    role = "bad" if rebounds > slight else "baseline"
    if not rebounds:
        badge = "RUN TOO SHORT" if unsettled else "NONE REBOUNDS"
        role = "warn" if unsettled or higher else "good"
    parts = [phrase(f"{slight} only slightly")] if slight else []
    if 0 < len(best := compared.lowest("next_peak")) < len(runs):
        run = runs[best[0]]
        cost = ""
        if (advice := compared.advice) and advice.best is not None and advice.best not in best:
            name = run.effect.burden
            fewer = runs[advice.best].effect.figures[name] - run.effect.figures[name]
            than = compared.labels[advice.best]
            cost = f", with {effect_words.more_or_fewer(run.scenario, fewer, name)} than {than}"
        height = _written(run, run.run.outcomes.next_peak.value)
        parts.append(phrase("lowest next peak: ", _labels(compared, best), f" ({height}){cost}"))
    if higher:
        parts.append(phrase(Span(f"! {higher} with a higher peak", "warn")))
    if unsettled:
        parts.append(phrase(Span(f"! {unsettled} too short to tell", "warn")))
    return verdict(badge, role, *parts or [phrase("the table gives each peak")])


def strategies_table(compared: SideBySide, uncertainties: Sequence[Uncertainty] = ()) -> Table:
    """What each run is, its assessment and its verdict."""
    shared = _shared_briefs(compared)
    rows: list[list[Cell]] = [
        [
            run_label(compared, number),
            run_caption(run.scenario, compared.runs[0].scenario),
            phrase(_assessment(run), _over_beds(run)),
            _verdict_cell(run, shared),
        ]
        for number, run in enumerate(compared.runs)
    ]
    only_campaigns = all(run.plan_name == "campaign" for run in compared.runs)
    headings = ["Run", "Campaign" if only_campaigns else "Plan", "Effect", "Next peak"]
    if uncertainties:
        headings += ["P(helps)", "P(rebound >5%)"]
        for row, one in zip(rows, uncertainties, strict=True):
            row += [f"{one.assessments['helps']:.0%}", f"{one.large_rebound_probability:.0%}"]
        over_beds = [one.over_beds_probability for one in uncertainties]
        if any(share is not None for share in over_beds):
            headings.append("P(over beds)")
            for row, share in zip(rows, over_beds, strict=True):
                row.append("" if share is None else f"{share:.0%}")
    return table(headings, rows, left=4)


def _assessment(run: Result) -> Span:
    if run.verdict == "no_doses":
        return Span("no doses" if run.plan_name == "campaign" else "no effect", "baseline")
    badge, role = effect_words.assessment_badge(run.scenario, run.effect, run.follow_up)
    return Span(badge.lower(), role)


def _over_beds(run: Result) -> Span:
    return Span(effect_words.over_beds_mark(run.scenario, run.effect), "warn")


def _raises_only_peak(run: Result) -> bool:
    return run.verdict == "no_later_wave" and is_rise(run.change["highest"])


def _shared_briefs(compared: SideBySide) -> list[str]:
    """The warnings that every run has, in brief. The answer gives them once."""
    first, *others = (briefs_of(run.notices) for run in compared.runs)
    return [brief for brief in first if all(brief in one for one in others)]


def _verdict_cell(run: Result, shared: Sequence[str]) -> Phrase:
    """A run's verdict for a table, with its own warnings in brief."""
    badge, role = effect_words.verdict_badge(run.effect)
    said = "no later wave, but a higher peak" if _raises_only_peak(run) else badge.lower()
    if run.follow_up.hides_rebound(run.effect):
        said, role = "rebound after the run", "warn"
    own = (Span(f" ! {brief}", "warn") for brief in briefs_of(run.notices) if brief not in shared)
    return phrase(Span(said, role), *own)


def figures_table(compared: SideBySide, in_people: bool = False) -> Table:
    """Each run's outcomes and their changes, over the baselines that they are changes from."""
    runs = compared.runs
    first = runs[0]
    write = _people if in_people else _written
    one_wave = all(run.verdict in ("no_later_wave", "no_doses") for run in runs)
    one_wave = one_wave and any(run.verdict == "no_later_wave" for run in runs)
    peak = "highest" if one_wave else "next_peak"
    names = [first.effect.burden, first.effect.load]
    names.insert(0 if first.effect.is_ranked_by_peak else 2, peak)
    names = list(dict.fromkeys(names))
    headings = ["Run"]
    for name in names:
        headings += [words.capitalised(words.label(first.scenario, name)), ""]
    restricts = any(run.contact_days_lost for run in runs)
    rows: list[list[Cell]] = []
    for group in compared.baselines:
        for number in group:
            run = runs[number]
            row: list[Cell] = [run_label(compared, number)]
            for name in names:
                row += [_figure(run, run.run.outcomes, name, write), _change(run, name)]
            doses = write(run, run.run.outcomes.doses_given)
            lost = "" if run.has_new_measures else numbers.plain(run.contact_days_lost)
            rows.append([*row, doses, *[lost] * restricts])
        run = runs[group[0]]
        row = [Span("baseline", "baseline")]
        for name in names:
            row += [Span(_figure(run, run.baseline.outcomes, name, write), "baseline"), ""]
        doses = write(run, run.baseline.outcomes.doses_given)
        rows.append([*row, Span(doses, "baseline"), *[Span("0", "baseline")] * restricts])
    # Of the runs that share a baseline, the one with the most measures names it best.
    fullest = (max(group, key=lambda n: len(runs[n].plan_measures)) for group in compared.baselines)
    against = " or ".join(dict.fromkeys(baseline_name(runs[number]) for number in fullest))
    remark = f"Each change is from the baseline listed below it ({against})."
    if restricts:
        remark += " Days lost are contact days a person."
    return table([*headings, "Doses", *["Days lost"] * restricts], rows, remark=remark)


def _people(run: Result, value: float) -> str:
    return numbers.people(run.scenario, value)


def _written(run: Result, value: float) -> str:
    return numbers.written(value, numbers.unit_of(run.scenario))


def _figure(
    run: Result, outcomes: Outcomes, name: str, write: Callable[[Result, float], str]
) -> str:
    if name == "next_peak" and run.verdict in ("no_later_wave", "too_short"):
        return "none" if run.verdict == "no_later_wave" else "not reached"
    return write(run, OBJECTIVES[name].read(outcomes) or 0)


def _change(run: Result, name: str) -> Cell:
    """An outcome's change for a table. Blank where the verdict gives no percentage either."""
    peaks = compared_peaks(run)
    if peaks is None:
        return ""
    if name == "next_peak" and (peaks[2] is None or run.verdict == "no_later_wave"):
        return ""
    return (words.change_span if name in TOTALS else words.peak_change_span)(run.change[name])


def comparison_charts(
    compared: SideBySide,
    uncertainties: Sequence[Uncertainty] = (),
    log: bool = False,
    crop: bool = False,
) -> list[Chart]:
    """A chart for each main series, with a line for each run and for each baseline.

    With `crop`, all but the deaths show only the days on which something happens in any run.
    """
    first = compared.runs[0]
    scenario = first.scenario
    same_dates = all(run.scenario.start_date == scenario.start_date for run in compared.runs)
    charts = []
    for name in first.model.main_series:
        title = words.series_title(scenario, name)
        capacity = first.model.thresholds.icu_capacity if name == "icu" else None
        charts.append(
            Chart(
                f"{title}, log" if log else title,
                [*_baseline_lines(compared, name), *_run_lines(compared, name)],
                numbers.unit_of(scenario),
                y_label="people" if first.model.unit == "people" else "share of people",
                bands=_bands(compared, uncertainties, name),
                horizontals=[("beds", capacity)] if capacity else [],
                start_date=scenario.start_date if same_dates else None,
                log=log,
            )
        )
    if crop:
        each = [active_days(run) or (0, run.scenario.days) for run in compared.runs]
        days = min(one[0] for one in each), max(one[1] for one in each)
        charts = [
            chart if name == "deaths" else cropped(chart, days)
            for name, chart in zip(first.model.main_series, charts, strict=True)
        ]
    # One run's doses, shaded among several, would be read as everybody's.
    if all(run.dose_spans == first.dose_spans for run in compared.runs):
        charts = [dataclasses.replace(chart, doses=first.dose_spans) for chart in charts]
    if all(run.restriction_spans == first.restriction_spans for run in compared.runs):
        charts = [dataclasses.replace(one, restriction=first.restriction_spans) for one in charts]
    return charts


def _run_lines(compared: SideBySide, name: str) -> list[Series]:
    lines = [
        Series(
            label,
            run.run.series["day"],
            run.run.series[name],
            _role(number),
            mark=label if number else "",
            mark_from=run.run.outcomes.next_peak.day,
        )
        for number, (label, run) in enumerate(zip(compared.labels, compared.runs, strict=True))
    ]
    return lines[::-1]


def _baseline_lines(compared: SideBySide, name: str) -> list[Series]:
    """The baselines' curves: one in grey, or if they differ, each in its first run's colour."""
    owners: dict[bytes, int] = {}
    for number, run in enumerate(compared.runs):
        owners.setdefault(run.baseline.series[name].tobytes(), number)
    lines = []
    for number in owners.values():
        series = compared.runs[number].baseline.series
        label = f"baseline {compared.labels[number]}" if number else "baseline"
        role = _role(number) if number else "baseline"
        lines.append(Series(label, series["day"], series[name], role, "dashed"))
    return lines[::-1]


def _bands(compared: SideBySide, uncertainties: Sequence[Uncertainty], name: str) -> list[Band]:
    bands = []
    for number, uncertainty in enumerate(uncertainties):
        if name in uncertainty.bands:
            low, high = uncertainty.bands[name]
            bands.append(Band(compared.runs[number].run.series["day"], low, high, _role(number)))
    return bands

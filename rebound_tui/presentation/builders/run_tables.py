"""The tables of a run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words, words
from rebound_tui.presentation.builders.run_charts import PIN_NAMES, pin_role
from rebound_tui.presentation.builders.run_verdict import baseline_name, compared_peaks
from rebound_tui.presentation.descriptions.table import Cell, Column, Table, table
from rebound_tui.presentation.descriptions.words import Span, phrase
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES, TOTALS, Outcomes
from simulation.outcomes.waves import Peak
from simulation.results.result import Result

if TYPE_CHECKING:
    from simulation import Uncertainty


def outcome_table(result: Result, uncertainty: Uncertainty | None = None) -> Table:
    """Each outcome beside the baseline's."""
    labels = _outcome_labels(result)
    ours = result.run.outcomes
    r0 = "" if result.r0 is None else f"R0 {numbers.plain(result.r0)}"
    adjustment = getattr(result.scenario, "adjustment", None)
    if result.r0 and adjustment and (factor := adjustment.contact_factor) != 1:
        r0 += f", or {numbers.plain(result.r0 * factor)} with the contact factor"
    if not result.has_intervention:
        own = [[label, _figure(result, ours, name)] for name, label in labels.items()]
        return table(["Outcome", "Value"], own, remark=r0)
    headings = ["Outcome", result.plan_name.capitalize(), "Baseline", "Change"]
    if uncertainty:
        headings.append("95% of draws")
    rows = []
    for name, label in labels.items():
        row: list[Cell] = [label, _figure(result, ours, name)]
        row.append(_figure(result, result.baseline.outcomes, name))
        row.append(_change(result, name))
        if uncertainty:
            spread = uncertainty.change.get(name)
            row.append(words.interval(spread["low"], spread["high"]) if spread else "")
        rows.append(row)
    if lost := result.contact_days_lost:
        rows.append(["contact days lost", numbers.plain(lost), "0", *[""] * (len(headings) - 3)])
    remark = " · ".join(filter(None, (r0, f"baseline: {baseline_name(result)}")))
    return table(headings, rows, remark=remark)


def _outcome_labels(result: Result) -> dict[str, str]:
    ours = result.run.outcomes
    leading = () if result.effect.is_ranked_by_peak else (result.effect.burden, result.effect.load)
    labels = {name: words.label(result.scenario, name) for name in leading}
    labels["first_peak"] = "first peak"
    for name, change in result.change.items():
        happens = result.effect.figures[name] or result.effect.baseline[name]
        if change is not None or (happens and (name not in NEXT_PEAKS or result.rebound)):
            labels[name] = words.label(result.scenario, name)
    if ours.days_above_capacity is not None:
        labels["days_above_capacity"] = "days over capacity"
    if result.dose_spans:
        labels |= {"doses_given": "doses given", "doses_unused": "doses unused"}
    if ours.doses_without_effect:
        labels["doses_without_effect"] = "given to no effect"
    return labels


def _figure(result: Result, outcomes: Outcomes, name: str) -> str:
    value = (
        OBJECTIVES[name].read(outcomes) if not hasattr(outcomes, name) else getattr(outcomes, name)
    )
    unit = numbers.unit_of(result.scenario)
    if not isinstance(value, Peak):
        return "none" if value is None else numbers.written(value, unit)
    when = "last day" if value.censored else numbers.day(result.scenario, value.day)
    return f"{numbers.written(value.value, unit)}, {when}"


def _change(result: Result, name: str) -> Cell:
    """An outcome's change. Blank for a next peak that is not reached, or is against almost 0."""
    compared = compared_peaks(result)
    if name not in result.change or (name in NEXT_PEAKS and compared and compared[2] is None):
        return ""
    span = words.change_span if name in TOTALS else words.peak_change_span
    return span(result.change[name])


def alone_table(result: Result) -> Table | None:
    """What each intervention does alone, and what they do together. None where there is one."""
    if not (alone := result.follow_up.alone):
        return None
    scenario = result.scenario
    effects = {f"{name} alone": effect for name, effect in alone.items()}
    names = [result.effect.burden, result.effect.load]
    rows: list[list[Cell]] = []
    for label, effect in (effects | {"together": result.effect}).items():
        badge, role = effect_words.assessment_badge(scenario, effect)
        changes = (words.change_span(effect.change[name]) for name in names)
        rows.append([label, Span(badge.lower(), role), *changes, effect_words.peak_phrase(effect)])
    headings = ["Plan", "Effect", *(words.capitalised(words.label(scenario, one)) for one in names)]
    remark = f"Each is against the same baseline: {baseline_name(result)}."
    return table([*headings, Column("Next wave", "left")], rows, left=2, remark=remark)


def wave_table(result: Result, most: int = 8) -> Table | None:
    """The baseline's waves, each with the run's highest value. None where one row would say all."""
    if len(result.waves) < 2 or result.verdict == "no_doses":
        return None
    scenario = result.scenario
    unit = numbers.unit_of(scenario)
    rows: list[list[Cell]] = [
        [
            str(number),
            f"{numbers.written(wave.value, unit)}, {numbers.day(scenario, wave.day)}",
            f"{numbers.written(wave.baseline_value, unit)}, "
            + ("still rising" if wave.censored else numbers.day(scenario, wave.baseline_day)),
            "" if wave.censored else words.peak_change_span(wave.change),
        ]
        for number, wave in enumerate(result.waves[:most], 1)
    ]
    more = len(result.waves) - most
    remark = f"{more} more are in --json" if more > 0 else ""
    return table(["Wave", result.plan_name.capitalize(), "Baseline", "Change"], rows, remark=remark)


def pin_table(now: Result, pins: Sequence[Result], wide: bool = False) -> Table:
    """Pinned runs beside the present one, each against its own baseline. `wide` adds figures."""
    burden = now.effect.burden
    names = [Span(name, pin_role(n)) for n, name in enumerate(PIN_NAMES[: len(pins)])]
    rows = []
    for name, result in zip([Span("━", "campaign"), *names], [now, *pins], strict=True):
        compared = compared_peaks(result)
        outcomes = result.run.outcomes
        unit = numbers.unit_of(result.scenario)
        row: dict[str, Cell] = {"": name, "Campaign": words.campaign(result.scenario, now.scenario)}
        peak = words.peak_change_span(compared[2] if compared else None)
        toll = words.change_span(result.change[burden])
        if wide:
            badge, role = effect_words.assessment_badge(result.scenario, result.effect)
            row["Effect"] = Span(badge.lower(), role)
            row[burden.capitalize()] = phrase(
                f"  {_figure(result, outcomes, burden)} ", _padded(toll)
            )
            if outcomes.highest_icu:
                row[f"  Most in {now.scenario.care_name}"] = numbers.count(
                    outcomes.highest_icu.value
                )
            height = (compared[0] if compared else outcomes.next_peak).value
            row["Next peak"] = phrase(f"  {numbers.written(height, unit)} ", _padded(peak))
        else:
            row |= {burden.capitalize(): toll, "Peak": peak}
        rows.append(row)
    headings: list[str | Column] = [
        "",
        Column("Campaign", "left", stretch=True),
        *list(rows[0])[2:],
    ]
    return table(headings, [list(row.values()) for row in rows])


def _padded(change: Span) -> Span:
    return Span(change.text.rjust(6), change.role)

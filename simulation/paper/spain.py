"""The paper's figures of the metapopulation model."""

import dataclasses

import numpy as np

from simulation.compare import simulate
from simulation.errors import InputError
from simulation.inference.calibration import calibrate
from simulation.paper.study import Claim, Figure, Study, single_run
from simulation.search.grid_making import default_starts
from simulation.search.sweep_result import Sweep
from simulation.search.table import Row

# The rates of the paper's Table S1, whose values the spain preset has.
_TABLE_S1 = ("beta", "latency_rate", "onset_rate", "removal_rate")


def _paper_grid(study: Study) -> Sweep:
    """The sweep of Spain, cut to the start days that the paper used."""
    whole = study.spain_sweep
    last = default_starts(study.spain, "paper")[-1]
    return dataclasses.replace(whole, rows=whole.rows[whole.rows["start"] <= last])


def _scatter(study: Study, title: str, objective: str, claims: tuple[Claim, ...]) -> Figure:
    sweep = study.spain_sweep
    table = {name: sweep.rows[name] for name in sweep.rows.dtype.names or ()}
    return Figure(title, table, claims, {"sweep": sweep, "objectives": (objective, "deaths")})


def _front(study: Study, title: str, objective: str, claims: tuple[Claim, ...]) -> Figure:
    objectives = (objective, "deaths")
    front = study.spain_sweep.front(objectives)
    table = {name: [row[name] for row in front] for name in front[0]}
    return Figure(
        title, table, claims, {"sweep": study.spain_sweep, "objectives": objectives, "front": front}
    )


def _two_types(claim: str, front: list[Row]) -> Claim:
    """The claim that a front has both early and late strategies."""
    early = sum(row["type"] == "early" for row in front)
    return Claim(claim, f"{early} early and {len(front) - early} late", 0 < early < len(front))


def strategies(study: Study) -> Figure:
    """Figure 6: the next peak and the deaths of every strategy."""
    paper = _paper_grid(study)
    doses = study.spain_sweep.rows["doses_given"]
    raised = paper.raised("next_peak") / len(paper.rows)
    deadlier = study.spain_sweep.raised("deaths")
    claims = (
        Claim(
            "Most strategies raise the next peak", f"{raised:.0%} of the paper's grid", raised > 0.5
        ),
        Claim("None raises deaths", f"{deadlier:,} of {len(doses):,} do", deadlier == 0),
        Claim(
            "All give the same number of doses",
            f"late ones give as little as {doses.min() / doses.max():.0%}",
            bool(doses.min() > 0.99 * doses.max()),
        ),
    )
    return _scatter(study, "All strategies: next peak and deaths", "next_peak", claims)


def front(study: Study) -> Figure:
    """Figure 7: the Pareto front of the next peak and deaths."""
    rows = study.spain_sweep.front()
    old = sum(row["target"] == study.spain.ages[-1] for row in rows)
    early, late = (
        float(np.mean([row["duration"] for row in rows if row["type"] == kind] or [np.nan]))
        for kind in ("early", "late")
    )
    claims = (
        _two_types("The front has two types, on the paper's grid", _paper_grid(study).front()),
        _two_types("The same, with starts up to the second peak", rows),
        Claim(
            "Both types favour the old", f"{old} of {len(rows)} target them", old > len(rows) / 2
        ),
        Claim(
            "Late ones last longer than early ones",
            f"{late:.0f} days against {early:.0f}, on average",
            late > early,
        ),
    )
    return _front(study, "The Pareto front", "next_peak", claims)


def third_wave(study: Study) -> Figure:
    """Figure S4: a campaign in the second wave, which amplifies the third."""
    scenario = study.spain.with_values(start=251, duration=90)
    plain = simulate(scenario)
    boosted = simulate(scenario.with_values(boosters=True))
    runs = {"baseline": plain.baseline, "campaign": plain.run, "with_boosters": boosted.run}
    table = {
        "day": plain.run.series["day"],
        **{name: run.series["cases"] for name, run in runs.items()},
    }
    base, *third = (run.peaks[2].value if run.peaks[2:] else np.nan for run in runs.values())
    claim = Claim(
        "A campaign in the second wave amplifies the third",
        f"{third[0] / base - 1:+.1%}; with boosters {third[1] / base - 1:+.1%}",
        bool(third[0] > base),
    )
    return Figure("An amplified third wave", table, (claim,), {"doses": plain.dose_spans})


def by_age(study: Study) -> Figure:
    """Figure S5: the baseline's cases, ICU and deaths by age."""
    series = single_run(study.spain.baseline_scenario()).series
    ages = study.spain.ages
    table = {
        name: values
        for name, values in series.items()
        if name == "day" or name.rpartition("_")[2] in ages
    }
    shares = {
        name: np.array([series[f"{name}_{age}"].sum() for age in ages]) / series[name].sum()
        for name in ("cases", "icu")
    }
    shares["deaths"] = (
        np.array([series[f"deaths_{age}"][-1] for age in ages]) / series["deaths"][-1]
    )
    claim = Claim(
        "Adults have most cases; the old most ICU days and deaths",
        f"{shares['cases'][1]:.0%}; {shares['icu'][2]:.0%} and {shares['deaths'][2]:.0%}",
        [int(share.argmax()) for share in shares.values()] == [1, 2, 2],
    )
    return Figure("The baseline by age", table, (claim,), {"ages": ages})


def icu_strategies(study: Study) -> Figure:
    """Figure S6: the next peak in ICU and the deaths of every strategy."""
    return _scatter(study, "All strategies: ICU next peak and deaths", "icu_next_peak", ())


def icu_front(study: Study) -> Figure:
    """Figure S7: the Pareto front of the next peak in ICU and deaths."""
    rows = _paper_grid(study).front("icu_next_peak,deaths")
    claim = _two_types("The ICU front has two types, on the paper's grid", rows)
    return _front(study, "The ICU Pareto front", "icu_next_peak", (claim,))


def calibration(study: Study) -> Figure:
    """Figure S8: the fit to active cases in the winter of 2021."""
    if study.observations is None:
        raise InputError(
            "figure S8 needs the paper's observations; give active_cases.csv with --data"
        )
    scenario = study.preset("spain-2021")
    fit = calibrate(
        scenario,
        study.observations,
        data_start="2021-11-01",
        quick=study.quick,
        workers=study.workers,
        progress=study.progress,
    )
    curve = fit.curves["cases"]
    published = {name: getattr(study.spain.disease, name) for name in _TABLE_S1}
    published_curve = single_run(fit.scenario.with_values(published).baseline_scenario()).series[
        "cases"
    ][: len(curve.fitted)]
    published_rmse = dataclasses.replace(curve, fitted=published_curve).rmse
    observed = np.full(len(published_curve), np.nan)
    observed[curve.days.astype(int)] = curve.observed
    table = {
        "day": np.arange(len(published_curve)),
        "observed": observed,
        "refit": curve.fitted,
        "published_rates": published_curve,
    }
    if curve.low is not None and curve.high is not None:
        table |= {"refit_low": curve.low, "refit_high": curve.high}
    claim = Claim(
        "Table S1's rates fit the winter 2021 wave",
        f"RMSE {published_rmse:,.0f}; a refit reaches {curve.rmse:,.0f}",
        published_rmse < 2 * curve.rmse,
    )
    return Figure("The fit to active cases", table, (claim,), {"fit": fit})

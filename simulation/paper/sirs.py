"""The paper's figures of the SIRS model."""

import math

import numpy as np

from simulation.compare import simulate
from simulation.formats.loading import load_model
from simulation.models.sirs import theory
from simulation.models.sirs.detailed_run import solve
from simulation.models.sirs.rates import FLOOR
from simulation.models.values import strategy_values
from simulation.paper.study import Claim, Figure, Study, single_run
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate
from simulation.search.grid_making import baseline_peak_days, default_starts


def regimes(study: Study) -> Figure:
    """Figure 2: the equilibrium in each regime, against the rate of vaccination."""
    disease = study.sirs().disease
    rates = np.linspace(0, 0.015, 151)
    equilibria = [theory.equilibrium(disease, rate) for rate in rates]
    table = {
        "rate": rates,
        **{n: [getattr(one, n) for one in equilibria] for n in ("regime", "S", "I", "R")},
    }
    errors = []
    for rate in (0.003, 0.008, 0.012):
        series = single_run(study.sirs(days=3000, start=0, duration=3000, rate=rate)).series
        expected = theory.equilibrium(disease, rate)
        errors += [abs(series["S"][-1] - max(expected.S, FLOOR)), abs(series["I"][-1] - expected.I)]
    critical = theory.critical_rates(disease)
    claim = Claim(
        "Two critical rates divide three regimes",
        f"{critical[0]:g} and {critical[1]:g}; long runs settle within {max(errors):.0e}",
        max(errors) < 1e-5,
    )
    return Figure("Vaccination regimes", table, (claim,), {"critical": critical})


def rebound(study: Study) -> Figure:
    """Figure 3: the rebound after a campaign, under coexistence and under eradication."""
    results = {
        name: simulate(study.sirs("sirs-rebound", rate=rate))
        for name, rate in (("coexistence", 0.003), ("eradication", 0.008))
    }
    mild, strong = results.values()
    table = {"day": mild.run.series["day"]}
    table |= {
        f"{n}_{name}": result.run.series[n] for name, result in results.items() for n in "SIR"
    }
    rises = [result.change["next_peak"] or 0 for result in results.values()]
    share = strong.run.outcomes.next_peak.value / strong.run.outcomes.highest.value
    claims = (
        Claim(
            "A wave follows the campaign, taller after eradication",
            f"next peak {rises[0]:+.0%} and {rises[1]:+,.0%}",
            0 < rises[0] < rises[1],
        ),
        Claim("That wave is comparable to the first", f"{share:.0%} of its height", share > 0.5),
    )
    return Figure("The rebound after a campaign", table, claims, {"doses": mild.dose_spans})


def timing(study: Study) -> Figure:
    """Figure 4: the best campaign for each start day, under each policy."""
    sweeps = {policy: study.sirs_sweep(policy) for policy in ("constant", "threshold")}
    constant, threshold = (one.rows[one.best_by_start()] for one in sweeps.values())
    table = {"start": constant["start"]}
    for policy, rows in zip(sweeps, (constant, threshold), strict=True):
        table |= {
            f"{policy}_{n}": rows[n]
            for n in ("next_peak_change", "duration", "rate", "next_peak_censored")
        }
    base = sweeps["constant"]
    limit = base.flattening_limit or 0
    at_peak = constant[np.abs(constant["start"] - base.baseline_peak_days[0]).argmin()]
    best = constant[constant["next_peak_change"].argmin()]
    wins = np.mean(threshold["next_peak_change"] < constant["next_peak_change"])
    claims = (
        Claim(
            "Starting at the first peak, even the best campaign rebounds",
            f"at best {at_peak['next_peak_change']:+.1%} from day {at_peak['start']}",
            bool(at_peak["next_peak_change"] > 0),
        ),
        Claim(
            "The best constant campaign all but flattens the next wave",
            f"{best['next_peak_change']:+.1%}, against a limit of {limit:+.1%}",
            bool(best["next_peak_change"] < limit + 0.02),
        ),
        Claim(
            "It starts on day 89, at rate 0.002",
            f"day {best['start']}, at rate {best['rate']:.4f}",
            bool(abs(best["start"] - 89) <= 3 and abs(best["rate"] - 0.002) < 3e-4),
        ),
        Claim(
            "The threshold policy almost always does better",
            f"on {wins:.0%} of start days",
            bool(wins >= 0.8),
        ),
    )
    return Figure(
        "The best campaign for each start day",
        table,
        claims,
        {"sweeps": sweeps, "baseline": single_run(base.scenario.baseline_scenario()).series},
    )


def approximation(study: Study) -> Figure:
    """Figure S1: the approximation with nobody infected, beside the simulated rebound."""
    scenario = study.sirs(days=200).baseline_scenario()
    path = solve(scenario, 0.1)
    closed = theory.approximate(scenario.disease, 0.1, math.log(1e-4))
    simulated = theory.simulated_rebound(path, 0)
    assert simulated
    days = np.arange(100, 200.1, 0.25)
    s, log_i = path.at(days)[:2]
    table = {"day": days, "S": s, "I": np.exp(log_i)}
    for name, values in (("S", closed.S), ("I", closed.I)):
        table[f"{name}_approximate"] = np.interp(days, closed.days, values, right=np.nan)
    claim = Claim(
        "The approximation gives the day of the rebound",
        f"day {closed.rebound.day:.1f}, against {simulated.day:.1f} simulated",
        abs(closed.rebound.day / simulated.day - 1) < 0.02,
    )
    return Figure("The no-infected approximation", table, (claim,), {"rebound": closed.rebound})


def coverage(study: Study) -> Figure:
    """Figure S2: the change in infections, against coverage."""
    starts = default_starts(study.sirs())[:: 20 if study.quick else 7]
    strategies = [
        Strategy(start, duration) for start in starts for duration in (30, 60, 90, 120, 150)
    ]
    coverages = np.arange(1, 6) / 10 if study.quick else np.arange(1, 11) / 20
    rows = np.array(
        [
            evaluate(load_model(study.sirs(coverage=c)), strategy_values(strategies))
            for c in coverages
        ]
    )
    change = rows["infections_change"]
    explained = change.mean(axis=1).var() / change.var()
    table = {"coverage": coverages.repeat(len(strategies))}
    table |= {name: rows[name].ravel() for name in ("start", "duration", "infections_change")}
    claim = Claim(
        "Coverage, more than timing, sets the cut in infections",
        f"it explains {explained:.2%} of the variance",
        bool(explained > 0.5),
    )
    return Figure("Infections against coverage", table, (claim,))


def volumes(study: Study) -> Figure:
    """Figure S3: the next peak and infections against the start day, at three coverages."""
    starts = default_starts(study.sirs())
    table = {"start": np.array(starts)}
    worst = []
    infections = []
    for share in (0.1, 0.3, 0.5):
        rows = evaluate(
            load_model(study.sirs(coverage=share)),
            strategy_values([Strategy(day, 60) for day in starts]),
        )
        table |= {
            f"{name}_{share}": rows[name] for name in ("next_peak_change", "infections_change")
        }
        worst.append(rows["next_peak_change"].max())
        infections.append(rows["infections_change"].mean())
    claim = Claim(
        "More doses cut infections more, and can rebound more",
        "infections "
        + ", ".join(f"{v:+.1%}" for v in infections)
        + "; worst peak "
        + ", ".join(f"{v:+.0%}" for v in worst),
        bool((np.diff(worst) > 0).all() and (np.diff(infections) < 0).all()),
    )
    return Figure(
        "Three coverages against the start day",
        table,
        (claim,),
        {"peaks": baseline_peak_days(study.sirs())[:2]},
    )

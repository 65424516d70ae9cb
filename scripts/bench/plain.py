"""The benchmark's baseline: the equations in plain numpy, one run at a time, with no tuning."""

import numpy as np

from simulation.models.metapop.setup import Setup
from simulation.scenario.campaign import Strategy


def deaths(setup: Setup, strategy: Strategy) -> float:
    """The deaths under one strategy, without confinement or boosters."""
    scenario = setup.scenario
    region = setup.region
    rates = setup.rates()
    n = region.residents
    settings = scenario.contacts
    p = np.array(scenario.by_age(settings.travel_share))[:, None, None]
    moves = (1 - p) * np.eye(n.shape[1]) + p * region.trips
    present = np.einsum("gji,gj->gi", moves, n)
    f = 2 - np.exp(-settings.density_scale * present.sum(axis=0) / region.area)
    c = (np.array(scenario.by_age(settings.per_day)) * n.sum(axis=1) / (present @ f))[:, None] * f
    mixing = np.array([list(row.values()) for row in settings.matrix.values()])
    escape = rates.log_escape[list(rates.level), ..., 0]
    S, E, A, I, PH, PD, HR, HD, R, D, _ = setup.day_zero({})[..., 0]
    weights = n * np.array(strategy.priority)[:, None]
    for day in range(scenario.days):
        X = np.einsum("vw,whj->vhj", escape[:, 0], A) + np.einsum("vw,whj->vhj", escape[:, 1], I)
        met = np.einsum("gh,vhi->vgi", mixing, np.einsum("hji,vhj->vhi", moves, X) / present)
        new = np.einsum("gij,vgj->vgi", moves, -np.expm1(c * met)) * S
        waned = np.minimum(rates.waning_rate * S[1], S[1] - new[1])
        S = S - new
        doses = np.zeros_like(n)
        left = scenario.campaign.doses_per_head * n.sum() / strategy.duration
        if not strategy.start <= day < strategy.start + strategy.duration:
            left = 0.0
        while left > 1e-6 and (eligible := np.where(doses < S[0], weights, 0)).any():
            before = doses.sum()
            doses = np.minimum(doses + left * eligible / eligible.sum(), S[0])
            left -= doses.sum() - before
        S = S + np.array([-doses, doses - waned, waned + rates.immunity_loss_rate * R.sum(axis=0)])
        removed = rates.removal_rate * I
        E, A, I, PH, PD, HR, HD, R, D = (
            (1 - rates.latency_rate) * E + new,
            (1 - rates.onset_rate) * A + rates.latency_rate * E,
            I - removed + rates.onset_rate * A,
            (1 - rates.admission_rate) * PH + rates.icu_share * removed,
            (1 - rates.direct_death_rate) * PD + rates.direct_death_share * removed,
            (1 - rates.discharge_rate) * HR
            + rates.admission_rate * (1 - rates.icu_death_share) * PH,
            (1 - rates.icu_death_rate) * HD + rates.admission_rate * rates.icu_death_share * PH,
            (1 - rates.immunity_loss_rate) * R
            + (1 - rates.direct_death_share - rates.icu_share) * removed
            + rates.discharge_rate * HR,
            D + rates.direct_death_rate * PD + rates.icu_death_rate * HD,
        )
    return float(D.sum())

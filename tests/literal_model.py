"""The metapopulation model read loop by loop from the paper's product formula.

It shares no code with the engine, and is far too slow for anything but checking it.
"""

import itertools
import math

import numpy as np

NAMES = ("S", "E", "A", "I", "PH", "PD", "HR", "HD", "R", "D", "CH")


def infection_chances(scenario, region, now, p, k, day, factors):
    n, trips, settings = region.residents, region.trips, scenario.contacts
    ages, patches = range(len(n)), range(len(region.ids))
    contact = [list(row.values()) for row in settings.matrix.values()]
    r, b = (
        list(one.values())
        for one in (scenario.vaccine.infection_protection, scenario.vaccine.transmission_protection)
    )
    beta = {
        "I": scenario.disease.beta,
        "A": scenario.disease.beta * scenario.disease.asymptomatic_infectiousness,
    }

    disease = scenario.disease
    season = 1 + disease.seasonality * math.cos(2 * math.pi * (day - disease.season_peak) / 365.25)

    if settings.halved_at:
        cases = sum(now[name].sum() for name in ("A", "I", "PH", "PD", "HR", "HD"))
        season /= 1 + cases / n.sum() / settings.halved_at

    def moves(g, j, i):
        return (1 - p[g]) * (i == j) + p[g] * trips[j, i]

    present = [[sum(moves(g, j, i) * n[g, j] for j in patches) for i in patches] for g in ages]
    f = [
        2 - math.exp(-settings.density_scale * sum(present[g][i] for g in ages) / region.area[i])
        for i in patches
    ]
    inside = np.zeros((3, len(n), len(patches)))
    for v, g, i in itertools.product(range(3), ages, patches):
        z, escape = sum(n[g]) / sum(f[j] * present[g][j] for j in patches), 1.0
        for h, j, w, m in itertools.product(ages, patches, range(3), "AI"):
            if present[h][i]:
                met = (
                    z
                    * k[g]
                    * f[i]
                    * contact[g][h]
                    * math.sqrt(factors[g] * factors[h])
                    * season
                    * now[m][w, h, j]
                    * moves(h, j, i)
                    / present[h][i]
                )
                escape *= (1 - beta[m] * (1 - r[v]) * (1 - b[w])) ** met
        inside[v, g, i] = 1 - escape
    chance = np.zeros_like(inside)
    for v, g, i in itertools.product(range(3), ages, patches):
        chance[v, g, i] = (1 - p[g]) * inside[v, g, i] + p[g] * sum(
            trips[i, j] * inside[v, g, j] for j in patches
        )
    return chance


def restricted(scenario, day, factors):
    """The factors on contacts by age, with those of the restriction on top."""
    restriction = scenario.restriction
    level = restriction.start <= day < restriction.start + restriction.duration
    if restriction.table:
        rows = np.loadtxt(restriction.table, delimiter=",", skiprows=1)
        begun = [level for since, level in rows if since <= day]
        level = begun[-1] if day >= 0 and 0 < len(begun) < len(rows) else 0
    strengths = scenario.by_age(restriction.strength)
    return [f * (1 - strength * level) for f, strength in zip(factors, strengths, strict=True)]


def share_doses(supply, weights, room):
    doses = np.zeros_like(room)
    cells = [cell for cell in np.ndindex(room.shape) if weights[cell] > 0]
    while cells:
        total = sum(weights[cell] for cell in cells)
        full = [cell for cell in cells if supply * weights[cell] / total >= room[cell]]
        for cell in full or cells:
            doses[cell] = room[cell] if full else supply * weights[cell] / total
        supply -= sum(room[cell] for cell in full)
        cells = [cell for cell in cells if full and cell not in full]
    return doses


def campaign_doses(scenario, region, room):
    """A day's doses by cell, given each cell's room."""
    campaign, n = scenario.campaign, region.residents
    supply = campaign.coverage * n.sum() / campaign.duration
    places = [(campaign.places or {}).get(patch, campaign.other_places) for patch in region.ids]
    if not isinstance(campaign.priority, str):
        priority = np.array(scenario.by_age(campaign.priority))[:, None]
        return share_doses(supply, n * priority * places, room)
    doses = np.zeros_like(room)
    for age in campaign.priority.split(">"):
        only = np.array([name == age for name in scenario.ages])[:, None]
        doses += share_doses(max(supply - doses.sum(), 0), n * only * places, room)
    return doses


def severity(factor, status):
    if isinstance(factor, float):
        return factor if status else 1
    return list(factor.values())[status]


def run(scenario, region, first):
    """Yield each day's state, as (NAMES, status, age, patch), and its step's local infections."""
    each, n, campaign = scenario.by_age, region.residents, scenario.campaign
    disease, clinical, vaccine, contacts = (
        scenario.disease,
        scenario.clinical,
        scenario.vaccine,
        scenario.contacts,
    )
    p, k = each(contacts.travel_share), each(contacts.per_day)
    measures = {measure.day: measure for measure in scenario.confinement.measures}
    state = first.copy()
    changes = {change.day: each(change.factor) for change in contacts.changes}
    factors = [1] * len(n)
    accepted = np.zeros_like(n)
    # The protected in S and in CH, and the immune, are also kept by stage.
    protected, sheltered = (
        np.array([first[place, 1] / vaccine.waning_stages] * vaccine.waning_stages)
        for place in (0, -1)
    )
    immune = np.array([first[NAMES.index("R")] / disease.immunity_stages] * disease.immunity_stages)
    wanes = vaccine.waning_stages / vaccine.waning_days
    fades = disease.immunity_stages / disease.immunity_days
    for day in range(-scenario.initial.warm_up_days, scenario.days + 1):
        if day == 0 and scenario.initial.warm_up_days:
            state[0, 2] += state[NAMES.index("D")].sum(axis=0)
            state[NAMES.index("D")] = 0
        if day >= 0 and (past := [since for since in changes if since <= day]):
            factors = changes[max(past)]
        now = dict(zip(NAMES, state.copy(), strict=True))
        for share in (escape.share for escape in disease.escapes if escape.day == day):
            now["S"][2] += share * (protected.sum(axis=0) + immune.sum(axis=(0, 1)))
            protected, immune = (1 - share) * protected, (1 - share) * immune
            now["S"][1] = protected.sum(axis=0)
        waning_pool = protected
        if measure := measures.get(day):
            kappa = measure.reduction
            p = [(1 - kappa) * share for share in each(contacts.travel_share)]
            home, work = each(contacts.at_home), each(contacts.at_work)
            k = [
                kappa * h + (1 - kappa) * (1 - measure.distancing) * (h + w)
                for h, w in zip(home, work, strict=True)
            ]
            k = [*k[:-1], home[-1]] if kappa else each(contacts.per_day)
            pool = now["S"] + now["CH"]
            waning_pool = protected + sheltered
            for i in np.flatnonzero(n.sum(axis=0)):
                ill = sum(now[name][..., i].sum() for name in "EAI") / n[:, i].sum()
                home_share = (
                    (1 - measure.permeability) * kappa * (1 - ill) ** contacts.household_size
                )
                now["CH"][..., i] = home_share * pool[..., i]
                sheltered[..., i] = home_share * waning_pool[..., i]
            now["S"], protected = pool - now["CH"], waning_pool - sheltered
        chance = infection_chances(
            scenario, region, now, p, k, day, restricted(scenario, day, factors)
        )
        if day >= 0:
            yield state, chance * now["S"]
        new = now["S"] * (chance + disease.imports * (1 - chance))
        left, doses = now["S"] - new, np.zeros_like(n)
        room = n - left[1] if campaign.open_to_all else left[0] + left[2] * campaign.boosters
        into = (day - campaign.start) % (campaign.repeat_every or 10**9)
        if day >= campaign.start and into < campaign.duration:
            accepted = accepted if into else np.zeros_like(n)
            willing = room
            if campaign.uptake is not None:
                willing = np.minimum(room, n * np.array(each(campaign.uptake))[:, None] - accepted)
            doses = campaign_doses(scenario, region, np.maximum(willing, 0))
            accepted = accepted + doses
        state = np.zeros_like(state)
        after = dict(zip(NAMES, state, strict=True))
        after["CH"][:] = now["CH"]
        for g, i in np.ndindex(n.shape):
            first_doses = doses[g, i] * left[0, g, i] / room[g, i] if room[g, i] else 0
            repeats = doses[g, i] * left[2, g, i] / room[g, i] if room[g, i] else 0
            if not (campaign.boosters or campaign.open_to_all):
                repeats = 0
            waned = first_doses + repeats  # who enter the first stage, and then each later one
            for stage in range(vaccine.waning_stages):
                spared = protected[stage, g, i] * (1 - chance[1, g, i]) * (1 - disease.imports)
                entering, waned = waned, min(wanes * waning_pool[stage, g, i], spared)
                protected[stage, g, i] = spared - waned + entering
            returned = fades * immune[-1, :, g, i].sum()
            after["S"][:, g, i] = (
                left[0, g, i] - first_doses,
                protected[:, g, i].sum(),
                left[2, g, i] + waned + returned - repeats,
            )
            eta, alpha, mu = (
                each(one)[g]
                for one in (disease.latency_rate, disease.onset_rate, disease.removal_rate)
            )
            stays = (
                clinical.days_to_icu,
                clinical.days_to_death,
                clinical.icu_days_to_death,
                clinical.icu_days_to_recovery,
            )
            lam, zeta, psi, chi = (1 / each(one)[g] for one in stays)
            for v in range(3):
                theta = each(clinical.direct_death_probability)[g] * severity(
                    vaccine.direct_death_factor, v
                )
                gamma = each(clinical.icu_probability)[g] * severity(vaccine.icu_factor, v)
                omega = each(clinical.icu_death_probability)[g] * severity(
                    vaccine.icu_death_factor, v
                )
                E, A, I, PH, PD, HR, HD, _, D = (now[name][v, g, i] for name in NAMES[1:-1])
                passed_on = mu * (1 - theta) * (1 - gamma) * I + chi * HR
                for stage in range(disease.immunity_stages):
                    entering, passed_on = passed_on, fades * immune[stage, v, g, i]
                    immune[stage, v, g, i] += entering - passed_on
                state[1:-1, v, g, i] = (
                    (1 - eta) * E + new[v, g, i],
                    (1 - alpha) * A + eta * E,
                    (1 - mu) * I + alpha * A,
                    (1 - lam) * PH + mu * (1 - theta) * gamma * I,
                    (1 - zeta) * PD + mu * theta * I,
                    (1 - chi) * HR + lam * (1 - omega) * PH,
                    (1 - psi) * HD + lam * omega * PH,
                    immune[:, v, g, i].sum(),
                    D + zeta * PD + psi * HD,
                )

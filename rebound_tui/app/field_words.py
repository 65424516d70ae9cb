"""Other words that people use for a scenario's fields, so that the palette finds them."""

# By the field's own name. Commas part the phrases.
KEYWORDS = {
    "start": "when, begin, launch, first dose, start date, timing",
    "duration": "length of campaign, how long, weeks",
    "coverage": "doses, supply, stock, vaccinated share, how many",
    "rate": "speed, pace, daily doses, doses per day, rollout speed",
    "priority": "who, target, age groups, elderly, old, children, order, allocation",
    "uptake": "hesitancy, acceptance, refusal, willing",
    "repeat_every": "yearly, annual, every year, recurring, periodic, interval",
    "boosters": "booster, revaccinate, second dose",
    "enabled": "no vaccination, switch off, campaign on",
    "places": "regions first, geographic targeting, provinces",
    "r0": "reproduction number, R number, transmissibility, contagiousness, R naught",
    "beta": "transmission rate, transmission probability, infectiousness",
    "latency_rate": "incubation, latent period, exposed period",
    "onset_rate": "presymptomatic period, symptom onset",
    "removal_rate": "recovery, infectious period, isolation, gamma",
    "mu": "infectious period, gamma",
    "delta": "waning immunity, duration of immunity, reinfection",
    "immunity_days": "natural immunity, waning immunity, duration of immunity, reinfection",
    "waning_days": "vaccine waning, duration of protection, protection lasts",
    "immunity_stages": "Erlang, gamma distribution, sharper waning",
    "waning_stages": "Erlang, gamma distribution, sharper waning",
    "escapes": "new variant, immune escape, strain, antigenic drift",
    "halved_at": "behaviour, behavior, awareness, caution, people react",
    "infection_protection": "vaccine efficacy, vaccine effectiveness, VE",
    "transmission_protection": "onward transmission, transmission blocking",
    "icu_factor": "protection against severe disease, efficacy against hospitalisation",
    "seasonality": "seasons, seasonal forcing, amplitude, winter",
    "season_peak": "winter, peak of the season, phase",
    "imports": "importation, introductions, travellers from abroad, reseeding",
    "icu_probability": "severity, hospitalisation, hospitalization, admission rate, IHR",
    "icu_death_probability": "mortality, fatality, death rate, lethality, IFR, CFR",
    "direct_death_probability": "mortality, fatality, death rate, deaths at home",
    "icu_days_to_recovery": "length of stay, LOS, discharge",
    "capacity": "beds, hospital capacity, ICU capacity, limit, intensive care, ventilators",
    "per_day": "contact rate, social contacts, mixing",
    "matrix": "contact matrix, who meets whom, mixing",
    "changes": "social distancing, school closure, contact reduction, NPI",
    "measures": "lockdown, restrictions, stay at home, quarantine, NPI",
    "travel_share": "mobility, commuting, movement",
    "trips": "mobility, commuting, travel, flows",
    "patches": "regions, provinces, districts, population, geography",
    "exposed": "seeds, initial cases, initial infections, index cases",
    "initial_infected": "seeds, initial cases, prevalence",
    "recovered": "prior immunity, seroprevalence, already immune",
    "warm_up_days": "burn-in, spin-up, endemic, equilibrium",
    "days": "horizon, length of run, time span, end date, years, simulation length",
    "start_date": "calendar, dates, first date",
    "population": "people, size, inhabitants",
}


def keywords(key: str) -> str:
    """The other words for the field with this dotted key. Items of a list have none."""
    parts = key.split(".")
    name = parts[1] if parts[1:] else parts[0]
    return "" if any(map(str.isdigit, parts[2:3])) else KEYWORDS.get(name, "")

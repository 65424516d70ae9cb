"""What the SIRS model says on paper: regimes, equilibria and the rebound in closed form."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.models.adjustment import ContactFactor
from simulation.models.sirs.detailed_run import Path, solve
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario, SirsScenario
from simulation.scenario.fields import MAX_DAYS
from simulation.scenario.sirs import SirsDisease
from simulation.support.arrays import Floats
from simulation.support.figures import plain
from simulation.support.messages import Message
from simulation.support.reprs import fields_in_brief, tagged

SMALL_INFECTED = 1e-3  # the approximation drops terms of order I at the campaign's end


@dataclass(frozen=True)
class Equilibrium:
    """Where S, I and R settle under a rate kept up for ever."""

    regime: str
    S: float
    I: float
    R: float


def critical_rates(disease: SirsDisease) -> tuple[float, float]:
    """The rates that bring eradication and total immunity."""
    spreading = 1 - disease.mu / disease.mean_beta if disease.mean_beta > disease.mu else 0.0
    return spreading * disease.delta, disease.delta


def equilibrium(disease: SirsDisease, rate: float) -> Equilibrium:
    """The equilibrium under a constant rate of vaccination."""
    eradication, total_immunity = critical_rates(disease)
    if rate < eradication:
        s = disease.mu / disease.mean_beta
        i = (eradication - rate) / (disease.mu + disease.delta)
        return Equilibrium("coexistence", s, i, 1 - s - i)
    if rate < total_immunity or rate == 0:
        r = rate / disease.delta if rate else 0.0
        return Equilibrium("eradication", 1 - r, 0.0, r)
    return Equilibrium("total immunity", 0.0, 0.0, 1.0)


def lasting_disease(scenario: SirsScenario) -> SirsDisease:
    """The disease with the β that holds in the end, after the factor on contacts and any drift."""
    factor = float(ContactFactor(scenario.adjustment, {}).on(MAX_DAYS)[0])
    beta = scenario.disease.mean_beta * factor
    return scenario.disease.model_copy(update={"beta": beta, "r0": None})


def settled(disease: SirsDisease, rate: float) -> Equilibrium:
    """The equilibrium with the disease's imports, which last as long as anyone is susceptible."""
    if not disease.imports:
        return equilibrium(disease, rate)
    if rate >= disease.delta:
        return Equilibrium("total immunity", 0.0, 0.0, 1.0)
    # S = free - held × I, and then (βI + m) S = μI is a quadratic in I.
    free, held = 1 - rate / disease.delta, 1 + disease.mu / disease.delta
    square = held * disease.mean_beta
    linear = disease.mu + held * disease.imports - free * disease.mean_beta
    root = math.sqrt(linear**2 + 4 * square * free * disease.imports)
    # Each form of the solution avoids subtracting two numbers that are nearly equal.
    i = 2 * free * disease.imports / (root + linear) if linear > 0 else (root - linear) / square / 2
    s = free - held * i
    return Equilibrium("coexistence", s, i, 1 - s - i)


def regime(scenario: SirsScenario, rate: float) -> str:
    """What a rate leads to, if kept up for ever under the scenario's policy."""
    if scenario.campaign.policy == "threshold":
        rate = 0  # no dose takes S below μ/β, so the disease fares as it does without any
    return settled(lasting_disease(scenario), rate).regime


def threshold_equilibrium(scenario: SirsScenario, rate: float) -> Equilibrium:
    """Where the threshold policy settles if its doses never run out.

    On S = μ/β, I stands still at any level that the rate can hold. Which one depends on the way
    there, so it is taken from a long run. Imports push S below that level, where no dose is given.
    """
    disease = lasting_disease(scenario)
    without = settled(disease, 0)
    if rate == 0 or without.I == 0 or disease.imports:
        return without
    # Swings die down about as fast as immunity wanes.
    days = min(scenario.campaign.start + math.ceil(15 / scenario.disease.delta), MAX_DAYS)
    endless = {"days": days, "campaign.duration": days, "restriction.enabled": False}
    path = solve(scenario.with_values(endless | {"campaign.rate": rate}))
    lowest = equilibrium(disease, rate).I
    i = min(max(math.exp(path.at(days)[1]), lowest), without.I)
    return Equilibrium(without.regime, without.S, i, 1 - without.S - i)


@dataclass(frozen=True)
class Rebound:
    """The wave after a campaign: when it peaks and how high, and the crest of S before it."""

    day: float
    height: float
    susceptible_day: float
    susceptible_max: float


@dataclass(frozen=True)
class Approximation:
    """The no-infected approximation, with its curves from the campaign's end to the rebound."""

    rebound: Rebound
    days: Floats
    S: Floats
    I: Floats

    __repr__ = fields_in_brief


def rebound_delay(disease: SirsDisease, recovered: float, log_infected: float) -> float:
    """τ_p: days from a campaign's end until the approximate I reaches 1 - μ/β."""
    from scipy.special import lambertw

    growth = disease.mean_beta - disease.mu
    shield = disease.mean_beta * recovered / growth
    a = -shield + disease.delta / growth * (math.log(disease.mean_beta / growth) + log_infected)
    return (float(lambertw(-shield * math.exp(a)).real) - a) / disease.delta


def approximate(
    disease: SirsDisease, susceptible: float, log_infected: float, end: float = 0.0
) -> Approximation:
    """Approximate what follows a campaign that ends on day `end` with this S and ln I."""
    from scipy.signal import lfilter

    beta = disease.mean_beta
    mu = disease.mu
    delta = disease.delta
    recovered = 1 - susceptible - math.exp(log_infected)
    delay = rebound_delay(disease, recovered, log_infected)
    tau, dt = np.linspace(0, delay, 50_001, retstep=True)
    i = np.exp(log_infected + (beta - mu) * tau + beta * recovered / delta * np.expm1(-delta * tau))
    # The trapezoid rule as a recurrence, since the integrand's e^(δu) could overflow.
    decay = math.exp(-delta * dt)
    gained = lfilter([1], [1, -decay], np.append(0, mu * dt / 2 * (i[1:] + decay * i[:-1])))
    s = 1 - i - recovered * np.exp(-delta * tau) - gained
    crest = int(s[:-1].argmax())
    height = equilibrium(disease, 0).I + 2 * (s[crest] - mu / beta) / (
        (mu + delta) * (delay - tau[crest])
    )
    rebound = Rebound(float(end + delay), float(height), float(end + tau[crest]), float(s[crest]))
    return Approximation(rebound, end + tau[::50], s[::50], i[::50])


def simulated_rebound(path: Path, end: float) -> Rebound | None:
    """The first peak after day `end`, if the run reaches one."""
    peak: Peak | None = next((p for p in path.turning_points()[0] if p.day > end), None)
    if peak is None:
        return None
    days = np.linspace(end, peak.day, 20_001)
    s = path.at(days)[0]
    return Rebound(peak.day, peak.value, float(days[s.argmax()]), float(s.max()))


@dataclass(frozen=True)
class Theory:
    """Closed-form results for a SIRS scenario, beside the simulated rebound.

    Attributes:
        r0: β/μ, with the factor on contacts and the last value of any drift.
        eradication_rate: The rate of doses that ends the disease, if kept up. With imports, only
            total immunity does.
        total_immunity_rate: The rate that leaves nobody susceptible.
        rate: The campaign's.
        without_campaign: The equilibrium with no doses.
        with_campaign: That under the campaign's rate for ever.
        approximation: The rebound in closed form, or None.
        simulated: The first peak after the campaign, or None.
        caveat: Why the approximation does not apply, where it does not.

    Example:
        >>> found = simulation.theory(simulation.load_scenario("sirs-rebound"))
        >>> round(found.approximation.rebound.day), round(found.simulated.day)
        (827, 827)
    """

    r0: float
    eradication_rate: float
    total_immunity_rate: float
    rate: float
    without_campaign: Equilibrium
    with_campaign: Equilibrium
    approximation: Approximation | None
    simulated: Rebound | None
    caveat: Message | None
    policy: str = "constant"

    def __repr__(self) -> str:
        wave = self.simulated and f"the next wave peaks on day {self.simulated.day:.0f}"
        regime = f"{self.regime} if the rate {plain(self.rate)} is kept up"
        return tagged(self, f"R0 {plain(self.r0)}", regime, wave or "")

    @property
    def regime(self) -> str:
        """What the campaign's rate leads to: coexistence, eradication or total immunity."""
        return self.with_campaign.regime

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound theory --json` prints."""
        data = dataclasses.asdict(self)
        data["approximation"] = self.approximation and data["approximation"]["rebound"]
        return {"regime": self.regime, **data}


def theory(scenario: Scenario) -> Theory:
    """Work out R0, the critical rates, the equilibria and the analytic rebound.

    Args:
        scenario: A SIRS scenario.

    Returns:
        A `Theory`.

    Example:
        >>> simulation.theory(simulation.load_scenario("sirs")).eradication_rate
        0.005
    """
    if not isinstance(scenario, SirsScenario):
        raise InputError(
            f"{scenario.name}: the theory is for SIRS scenarios; try sirs-rebound, "
            "or rebound check for this scenario's R0"
        )
    if scenario.restriction.table and scenario.restriction.is_active:
        raise InputError("restriction.table: the theory reads no table; set restriction.table=none")
    disease = lasting_disease(scenario)
    eradication_rate, total_immunity_rate = critical_rates(disease)
    campaign = scenario.campaign
    path = solve(scenario)
    rate = campaign.daily_rate if campaign.enabled else 0.0
    s, log_i = path.at(path.doses_end)[:2]
    caveat = _caveat(scenario, rate, path.doses_end, math.exp(log_i))
    if campaign.policy == "threshold":
        with_campaign = threshold_equilibrium(scenario, rate)
    else:
        with_campaign = settled(disease, rate)
    return Theory(
        disease.mean_beta / disease.mu,
        total_immunity_rate if disease.imports else eradication_rate,
        total_immunity_rate,
        rate,
        settled(disease, 0),
        with_campaign,
        None if caveat else approximate(disease, s, log_i, path.doses_end),
        simulated_rebound(path, path.doses_end) if rate else None,
        caveat,
        campaign.policy,
    )


def _caveat(scenario: SirsScenario, rate: float, end: float, infected: float) -> Message | None:
    disease = lasting_disease(scenario)
    if rate == 0:
        return Message("there is no campaign", "no_campaign")
    if disease.mean_beta <= disease.mu or disease.initial_infected == 0:
        return Message("the disease does not spread", "no_spread")
    if disease.delta == 0:
        return Message("immunity never wanes", "no_waning")
    if disease.seasonality:
        return Message("it leaves out seasons", "seasons")
    if scenario.adjustment.changes_contacts:
        return Message("it leaves out the adjustment to contacts", "adjusted")
    if scenario.restriction.is_active:
        return Message("it leaves out the restriction", "adjusted")
    if disease.imports:
        return Message("it leaves out imports", "imports")
    if end >= scenario.days:
        return Message("the campaign does not end within the run", "unfinished")
    if infected > min(SMALL_INFECTED, (1 - disease.mu / disease.mean_beta) / 100):
        text = f"it needs almost nobody infected when the campaign ends, and I is {infected:.2g}"
        return Message(text, "many_infected")
    return None

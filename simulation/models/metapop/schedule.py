"""When doses are on offer, and to whom: the campaigns and the dose table of a run or a batch."""

import functools

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop.doses import Supply
from simulation.models.metapop.rates import values_of
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values, campaign_arrays, member_count
from simulation.scenario.campaign import AgeCampaign
from simulation.scenario.intervention import Span, merged_spans
from simulation.support.arrays import Floats


class _Campaign:
    """One campaign, whose start, duration, coverage and priority `values` may vary by member."""

    def __init__(self, setup: Setup, campaign: AgeCampaign, number: int, values: Values) -> None:
        scenario = setup.scenario
        residents = setup.region.residents[..., None]
        self.campaign = campaign
        self._number = number
        self._start, self._duration, coverage = campaign_arrays(
            campaign, values, member_count(values)
        )
        self._daily = coverage * setup.people / self._duration
        self._every = campaign.repeat_every
        if self._every and self._duration.max() > self._every:
            raise InputError(
                f"durations: a campaign that repeats every {self._every} days cannot last "
                f"{self._duration.max():.0f}; shorten the durations"
            )
        own = scenario.model_copy(update={"campaign": campaign})
        priority = values_of(own, "campaign.priority", values)
        weights = residents * priority[:, None] * setup.place_weights(campaign)[:, None]
        self._weights = np.ascontiguousarray(weights)
        self._ceiling = None
        if campaign.uptake is not None:
            self._ceiling = residents * np.array(scenario.by_age(campaign.uptake))[:, None, None]
        rounds = np.ones(len(self._start))
        if self._every:
            rounds = np.maximum(np.ceil((scenario.days - self._start) / self._every), 1)
        self.supply: Floats = coverage * setup.people * rounds

    def by_day(self, days: int) -> Supply:
        """Its doses on each step of a run of so many days."""
        since = np.arange(days)[:, None] - self._start
        into_round = since % self._every if self._every else since
        giving = (since >= 0) & (into_round < self._duration)
        campaign = self.campaign
        return Supply(
            self._number,
            np.asarray(giving.any(axis=1)),
            np.where(giving, self._daily, 0),
            into_round == 0,
            self._weights,
            campaign.boosters,
            campaign.open_to_all,
            self._ceiling,
        )


class Schedule:
    """All doses, in the order that a day gives them: the main campaign, the others, the table."""

    def __init__(self, setup: Setup, values: Values | None = None, *, main: bool = True) -> None:
        """`values` vary the main campaign, which is left out if not `main`."""
        self._setup = setup
        listed = (setup.scenario.campaign, *setup.scenario.rollout.campaigns)
        campaigns = (
            _Campaign(setup, campaign, number, {} if number else values or {})
            for number, campaign in enumerate(listed)
            if main or number
        )
        self._campaigns = [campaign for campaign in campaigns if campaign.supply.any()]

    @functools.cached_property
    def supplies(self) -> list[Supply]:
        """One for each campaign, and one for each age of the dose table."""
        setup = self._setup
        days = setup.scenario.days
        found = [campaign.by_day(days) for campaign in self._campaigns]
        rows = {day: doses for day, doses in setup.dose_table.items() if 0 <= day < days}
        residents = setup.region.residents
        is_open = np.isin(np.arange(days), list(rows))
        for age in range(len(residents) if rows else 0):
            daily = np.zeros((days, 1))
            daily[list(rows), 0] = [doses[age] for doses in rows.values()]
            weights = np.zeros((*residents.shape, 1))
            weights[age, :, 0] = residents[age]
            boosters = setup.scenario.rollout.table_boosters
            found.append(Supply(-1 - age, is_open, daily, daily < 0, weights, boosters))
        return found

    @property
    def supply(self) -> Floats:
        """All doses by member, whether they fall within the run or after it."""
        tabled = sum(float(doses.sum()) for doses in self._setup.dose_table.values())
        return sum((campaign.supply for campaign in self._campaigns), np.array([tabled], float))

    def spans(self) -> tuple[Span, ...]:
        """When doses are on offer to a single run."""
        days = self._setup.scenario.days
        rounds = [span for one in self._campaigns for span in one.campaign.spans(days)]
        return merged_spans([*rounds, *((day, day + 1) for day in self._setup.dose_table)])

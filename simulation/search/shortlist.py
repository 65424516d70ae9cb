"""A few different strategies of a sweep, led by the one with the fewest deaths.

A sweep's rows end on its last day, so the candidates are first run again for twice the days.
"""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from simulation.compare import effect_of, fixed_part, longer_model, simulate, yearly_model
from simulation.errors import InputError
from simulation.models.contact_cuts import START, varies_restriction
from simulation.outcomes.advice import NEARLY_AS_GOOD, Advice, Trial, advise
from simulation.outcomes.assessment import Effect
from simulation.outcomes.objectives import is_rise
from simulation.results.result import Result
from simulation.search.advisable import distance_from_advice, effects_of, last_start_in_season
from simulation.search.caps import BEDS, excess
from simulation.search.evaluate import COSTS, Rows, column_name, strategy_model
from simulation.search.fronts import front_indices
from simulation.search.robustness import PERCENTAGE_POINT, minimax_regret, tolerated_delays
from simulation.search.table import Row, SweepTable
from simulation.search.variants import Variants
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import Message
from simulation.support.runtime_warnings import warn_at_runtime

DEFAULT_SIZE = 5
_ALIKE = 0.02  # of a change: a pick must beat each other pick by this much on some objective
_CANDIDATES = 24  # of each kind, in a round of longer runs
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Pick:
    """A strategy on a shortlist. It has no `result` if the scenario can no longer be run."""

    row: Row
    trial: Trial
    result: Result | None = None


@dataclass(frozen=True)
class Shortlist:
    """The strategies to choose between, and what a reader must know of those left out.

    Attributes:
        picks: The best first, and then by rising cost.
        goal: The outcome that they are ranked by: deaths, or a peak where there are none.
        within_limit: False where no strategy that helps keeps within the limit on beds.
        ruled_out: A strategy that gains more than the first pick, but may not be advised.
        skips_season: Whether that is because it starts too late for the coming season.
        harm_later: Whether a strategy was left out because its harm falls after the run.
        yearly: The first pick repeated every year, if the disease is seasonal and it is not.
        regrets: The strategies of least regret, where the sweep varies assumptions.
        own: The scenario's own campaign, if it is better than every strategy that was tried.
    """

    picks: Sequence[Pick] = ()
    goal: str = "deaths"
    within_limit: bool = True
    ruled_out: Pick | None = None
    skips_season: bool = False
    harm_later: bool = False
    yearly: Effect | None = None
    regrets: Sequence[Pick] = ()
    own: Trial | None = None

    @property
    def rows(self) -> list[Row]:
        """The row of each pick."""
        return [pick.row for pick in self.picks]


class _Trials:
    """Runs rows of a sweep for twice the days, each once."""

    def __init__(self, sweep: SweepTable) -> None:
        self._sweep = sweep
        self.known: dict[int, Trial] = {}  # by row number
        self.variants: Variants | None = None
        self.last_start: int | None = None
        self.fixed: Trial | None = None  # what a restriction does alone, if all rows share it
        try:
            model = strategy_model(sweep.scenario)
        except InputError as error:
            text = f"The scenario cannot be run, so the shortlist has stored figures alone: {error}"
            warn_at_runtime(Message(text, "cannot_run"))
            return
        self._model = model
        self.variants = Variants(model)
        self._longer = longer_model(model)
        self.last_start = last_start_in_season(model, sweep.grid.starts[0])
        self.fixed = None if sweep.grid.restricts else fixed_part(model, "campaign")

    def add(self, numbers: Ints) -> None:
        sweep = self._sweep
        fresh = [number for number in dict.fromkeys(numbers.tolist()) if number not in self.known]
        if not fresh:
            return
        runs = longer = effects_of(sweep.rows[fresh], sweep.scenario.days)
        if self.variants:
            values = sweep.values_of([sweep.row(number) for number in fresh])
            if not sweep.verdicts:  # format 1 stored no highest ICU
                runs = effects_of(self.variants.evaluate(values), sweep.scenario.days)
            longer = effects_of(Variants(self._longer).evaluate(values), self._longer.scenario.days)
        self.known |= dict(
            zip(fresh, map(Trial, runs, longer, itertools.repeat(self.fixed)), strict=True)
        )

    def in_season(self, number: int) -> bool:
        return self.last_start is None or self._sweep.rows["start"][number] <= self.last_start

    def advice(self, goal: str) -> Advice:
        in_season = [self.in_season(number) for number in self.known]
        return advise(list(self.known.values()), goal, self._sweep.capacity, in_season)

    def own_if_better(self, best: Trial, goal: str) -> Trial | None:
        """The scenario's own campaign, if it beats `best`, as it may in a small search."""
        sweep = self._sweep
        is_comparable = not (sweep.grid.more or set(sweep.caps) - {BEDS})
        if not (self.variants and sweep.scenario.campaign.is_active and is_comparable):
            return None
        late = self.last_start is not None and sweep.scenario.campaign.start > self.last_start
        run = effect_of(self._model)
        if late or not Trial(run, run, self.fixed).gain(goal) > (1 + _ALIKE) * best.gain(goal):
            return None
        own = Trial(run, effect_of(self._longer), self.fixed)
        return own if advise([best, own], goal, sweep.capacity).best == 1 else None


def make_shortlist(
    whole: SweepTable,
    size: int,
    objectives: Sequence[str],
    assumed: Mapping[str, float] | None = None,
) -> Shortlist:
    """At most `size` strategies of a sweep, under one assumption, as `Sweep.under` chooses it."""
    if size < 1:
        raise InputError(f"shortlist: {size} is out of range; use 1 or more")
    sweep = whole.under(assumed)
    if not len(sweep.rows) or sweep.nearest_miss():
        return Shortlist()
    any_effect = effects_of(sweep.rows[:1], sweep.scenario.days)[0]
    # Where no strategy lowers the peak, the one that prevents most infections is still of use.
    goals = [sweep.peak_objectives[0]] * any_effect.is_ranked_by_peak + [any_effect.burden]
    trials = _Trials(sweep)
    for goal in goals:
        front = _try_candidates(sweep, trials, goal, objectives)
        advice = trials.advice(goal) if trials.known else None
        if advice and advice.best is not None:
            break
    if advice is None or advice.best is None:
        return Shortlist(goal=goal, harm_later=bool(advice and advice.seems_better))
    numbers = list(trials.known)
    first = numbers[advice.best]
    gain = trials.known[first].gain(goal)
    others = [
        number
        for (number, trial), allowed in zip(trials.known.items(), advice.allowed, strict=True)
        if allowed and number in front and trial.lasting_gain(goal) > 0 and trial.gain(goal) <= gain
    ]
    roles = _unlike(sweep, trials, list(dict.fromkeys([first, *others])), goal, size, objectives)
    picks = [_pick(sweep, trials, number, first, role) for number, role in roles.items()]
    if trials.variants and (sweep.grid.vaccinates or START in sweep.grid.keys):
        tolerated = tolerated_delays(
            sweep, trials.variants, [pick.row for pick in picks], objectives
        )
        for pick, days in zip(picks, tolerated, strict=True):
            pick.row["slip_days"] = days
    ruled_out = None if advice.ruled_out is None else numbers[advice.ruled_out]
    leader = picks[0].result
    yearly = leader and yearly_model(leader.model)
    return Shortlist(
        picks,
        goal,
        advice.within_limit,
        None if ruled_out is None else Pick(sweep.row(ruled_out), trials.known[ruled_out]),
        ruled_out is not None and not trials.in_season(ruled_out),
        advice.seems_better,
        effect_of(yearly) if yearly else None,
        [_regret_pick(sweep, trials, row, first) for row in minimax_regret(whole, objectives)],
        trials.own_if_better(picks[0].trial, goal),
    )


def _try_candidates(
    sweep: SweepTable, trials: _Trials, goal: str, objectives: Sequence[str]
) -> Ints:
    """Run the candidates for twice the days, and return the front of those that may be advised."""
    rows = sweep.rows
    gain = -rows[f"{goal}_change"] + ((trials.fixed and trials.fixed.run.change[goal]) or 0)
    usable = np.flatnonzero((gain > 0) & (excess(rows, sweep.caps) == 0))
    if not len(usable):
        return usable
    ranked = usable[np.argsort(-gain[usable], kind="stable")]
    distance = distance_from_advice(rows, sweep.capacity, trials.last_start)[ranked]
    nearest = ranked[distance == distance.min()]
    front: Ints = nearest[front_indices(sweep.points(objectives)[nearest])]
    extremes = [front[sweep.points([name])[front, 0].argmin()] for name in objectives if len(front)]
    # Harm that falls after the run depends on the start, so the best row of each start is tried.
    starts = rows[column_name(sweep.grid.start_axis.key)]
    by_start = nearest[np.unique(starts[nearest], return_index=True)[1]]
    in_season = [number for number in ranked.tolist() if trials.in_season(number)][:1]
    kinds = (nearest[:_CANDIDATES], _spread(front), _spread(by_start), ranked[:1])
    trials.add(np.concatenate([*kinds, np.array([*extremes, *in_season], int)]))
    for _ in range(_MOST_ROUNDS - 1):
        advice = trials.advice(goal)
        best = None if advice.best is None else list(trials.known.values())[advice.best]
        # Where even the best of these fails in the longer run, one that gains less may hold.
        holds = best and (advice.within_limit or distance.min() > 0)
        untried = nearest[~np.isin(nearest, list(trials.known))]
        rivals = untried[gain[untried] > best.gain(goal)] if best and holds else untried
        trials.add(np.concatenate([rivals[:_CANDIDATES], _spread(rivals)]))
    return front


def _spread(numbers: Ints) -> Ints:
    """A few of some row numbers, spaced evenly from the first to the last."""
    places = np.linspace(0, len(numbers) - 1, min(len(numbers), _CANDIDATES))
    return np.take(numbers, places.round().astype(int))


def _unlike(
    sweep: SweepTable,
    trials: _Trials,
    numbers: Sequence[int],
    goal: str,
    size: int,
    objectives: Sequence[str],
) -> dict[int, Row]:
    """The picks among some rows, each with its role. The first of `numbers` is the first pick."""
    names = list(dict.fromkeys([goal, *objectives]))
    points = np.nan_to_num(
        [
            -np.array([trials.known[number].lasting_gain(name) for number in numbers])
            if name not in COSTS
            else sweep.changes([name])[numbers, 0]
            for name in names
        ]
    ).T
    scaled = _scaled(points, PERCENTAGE_POINT)
    best = {
        name: 0 if name == goal else int(np.lexsort((scaled.sum(axis=1), column))[0])
        for name, column in zip(names, points.T, strict=True)
    }
    worsens = is_rise(points).any(axis=1)
    # But for the extremes, a pick gains nearly as much as the first, unless it costs less.
    eligible = (points[:, 0] <= NEARLY_AS_GOOD * points[0, 0]) | any(
        name in COSTS for name in names
    )
    balanced = int(np.lexsort((np.linalg.norm(scaled, axis=1), worsens, ~eligible))[0])
    eligible[list(best.values())] = True
    traits = np.column_stack([scaled, _traits(sweep, sweep.rows[list(numbers)])])
    picks = [0]
    wanted = [*best.values(), balanced]
    while len(picks) < size:
        lead = points[picks][:, None] - points  # (pick, row, objective): by how much the row wins
        unlike = eligible & (lead.max(axis=2) >= _ALIKE).all(axis=0)
        if not unlike.any():
            break
        apart = np.min([np.linalg.norm(traits - traits[pick], axis=1) for pick in picks], axis=0)
        apart[worsens] *= 1e-6  # one that makes something worse comes last
        farthest = int(np.where(unlike, apart, -1).argmax())
        picks.append(next((one for one in wanted if unlike[one]), farthest))
    roles = {}
    for pick in sorted(picks, key=lambda pick: (pick > 0, -trials.known[numbers[pick]].gain(goal))):
        best_for = [name for name in names if best[name] == pick]
        role = "extreme" if best_for else "balanced" if pick == balanced else "alternative"
        roles[numbers[pick]] = {"role": role, "best_for": best_for}
    return roles


def _scaled(columns: Floats, least_range: float = 1) -> Floats:
    """Each column from 0 at its lowest to 1 at its highest, or less if it barely moves."""
    scaled: Floats = (columns - columns.min(axis=0)) / np.maximum(
        np.ptp(columns, axis=0), least_range
    )
    return scaled


def _traits(sweep: SweepTable, rows: Rows) -> Floats:
    """The timing and priority of each row, scaled to count half as much as its outcomes."""
    names = ["start", "duration", *filter(varies_restriction, sweep.grid.keys)]
    timing = _scaled(np.column_stack([rows[name] for name in names]).astype(float), 1e-9)
    if not sweep.scenario.ages:
        return timing / 2
    weights = np.column_stack([rows[f"priority_{age}"] for age in sweep.scenario.ages])
    return np.column_stack([timing, weights / weights.sum(axis=1, keepdims=True)]) / 2


def _pick(sweep: SweepTable, trials: _Trials, number: int, first: int, role: Row) -> Pick:
    """A row as a pick, with its extra deaths against the `first` pick and its detailed run."""
    trial = trials.known[number]
    row = sweep.row(number)
    result = simulate(sweep.scenario_for(row)) if trials.variants else None
    deaths = [trials.known[one].run.figures.get("deaths") for one in (number, first)]
    if "highest_icu" in trial.run.figures:
        row.setdefault("highest_icu", trial.run.figures["highest_icu"])
    row |= role | {
        "slip_days": None,
        "extra_deaths": None if deaths[0] is None or deaths[1] is None else deaths[0] - deaths[1],
        "doses_by_age": result and result.doses_by_age,
        "longer_run_assessment": result and trial.longer.assessment,
    }
    return Pick(row, trial, result)


def _regret_pick(sweep: SweepTable, trials: _Trials, regret: Row, first: int) -> Pick:
    """A strategy of least regret as a pick, with its figures under the assumption of `sweep`."""
    near = (sweep.rows["start"] == regret["start"]) & (sweep.rows["duration"] == regret["duration"])
    choice = sweep.choice(regret)
    number = next(n for n in np.flatnonzero(near).tolist() if sweep.choice(sweep.row(n)) == choice)
    trials.add(np.array([number]))
    pick = _pick(sweep, trials, number, first, {"role": "least_regret", "best_for": []})
    return dataclasses.replace(pick, row=pick.row | {"least_regret": regret})

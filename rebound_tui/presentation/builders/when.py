"""When to start, as sentences: a window of starts, and what each choice costs in lives."""

from collections.abc import Iterable, Iterator, Sequence

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words, words
from rebound_tui.presentation.descriptions.words import Span, Verdict, labelled
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import NOTICEABLE, Effect, is_slight
from simulation.outcomes.by_start import Timing, lowest_burden
from simulation.scenario import Scenario
from simulation.scenario.fitted import hindsight_until
from simulation.scenario.seasons import YEARLY

_MOST_STRETCHES = 3  # that a sentence lists
NOT_WORTH_IT = "no start of the restriction that was tried gains much without overloading"

Parts = Iterator[str | Span]


def stretches(scenario: Scenario, pairs: Sequence[tuple[int, int]], joint: str = "or") -> str:
    """Stretches of starts: days 0–62 or 167–262, or their dates."""
    shown = pairs[:_MOST_STRETCHES]
    if scenario.start_date:
        texts = [" to ".join(str(scenario.date(day)) for day in dict.fromkeys(p)) for p in shown]
        lead = ""
    else:
        texts = ["–".join(map(str, dict.fromkeys(pair))) for pair in shown]
        lead = "day " if len(pairs) == 1 and pairs[0][0] == pairs[0][1] else "days "
    if len(pairs) > len(shown):
        texts.append("some later")
    return lead + words.joined(texts, joint)


def window(timing: Timing, starts: Iterable[int]) -> str:
    """Some starts, as the words after "start": by day 88, on days 10–40."""
    scenario = timing.scenario
    pairs = timing.stretches_of(starts)
    first, last = pairs[0]
    if len(pairs) == 1 and first == 0 < last and not timing.plan.main.period:
        return f"by {numbers.day(scenario, last)}"
    return (
        f"{'from' if scenario.start_date and first < last else 'on'} {stretches(scenario, pairs)}"
    )


def peak_name(timing: Timing) -> str:
    """The name of the peak that a timing compares: the next, or the highest."""
    return "next peak" if timing.peak == "next_peak" else "highest peak"


def advised(timing: Timing) -> Timing:
    """The timing to follow: that of a yearly programme, where a single campaign does far less."""
    return timing.yearly if timing.yearly and timing.is_better_yearly else timing


def when_line(timing: Timing) -> Verdict:
    """The line of an answer that says when to start."""
    return labelled("When", *advice_parts(timing))


def hindsight(scenario: Scenario) -> list[Span]:
    """Words to open advice on a plan that starts within a fit's data. Otherwise none."""
    if (last := hindsight_until(scenario)) is None:
        return []
    return [
        Span(f"To plan ahead, start after {numbers.day(scenario, last)}. In hindsight: ", "warn")
    ]


def advice_parts(timing: Timing) -> Parts:
    """The recommended starts, which of them avoid a rebound, and any that the limit rules out."""
    best = timing.fewest_deaths_start
    yield from hindsight(timing.scenario)
    if best is None:
        yield _without_a_start(timing)
        yield from _other_purpose(timing)
        return
    recommended = timing.recommended
    leader = recommended[best]
    fitting = _fits_without_gain(timing)
    if fitting:
        yield fitting
    elif not timing.advice.within_limit:
        yield over_the_limit(timing.scenario, leader, "start")
    yearly = timing.plan.main.period == YEARLY
    if fitting:
        load = effect_words.load_words(timing.scenario, _worse_load(leader, timing.capacity))
        yield f"If you can accept {load}, start {moved(timing)}"
    elif is_not_worth_it(timing):
        yield Span(f"{words.capitalised(NOT_WORTH_IT)}. ", "warn")
        yield "If there must be one, start it "
    else:
        yield ("Vaccinate every year. Start " if yearly else f"Start {moved(timing)}")
    yield Span(window(timing, recommended), "good", strong=True)
    best_day = f"; best: {numbers.day(timing.scenario, best)}" if len(recommended) > 1 else ""
    yield f" to {aim(timing)}{_condition(timing, leader)} ({gains(timing)}{best_day})."
    if timing.goal == timing.burden and timing.blunting_start is None:
        yield from _rebounds(timing, leader)
    effects = [one for trial in recommended.values() for one in (trial.run, trial.longer)]
    if timing.advice.within_limit and (more := [e for e in effects if e.assessment == "overloads"]):
        most = max(more, key=lambda effect: effect.figures[effect.load])
        load = effect_words.load_words(timing.scenario, most)
        rise = numbers.change(most.change[most.load])[1:]
        yield Span(
            f" That means up to {load}, {rise} more than with no {timing.plan.name}.", "warn"
        )
    yield from _other_purpose(timing)
    if (number := timing.advice.ruled_out) is not None:
        name = words.capitalised(numbers.day(timing.scenario, timing.starts[number]))
        late = timing.season_ends is not None and timing.starts[number] > timing.season_ends
        yield " "
        yield ruled_out(timing.scenario, name, timing.trials[number], leader, timing.goal, late)
    if (number := timing.advice.better_later) is not None:
        later = timing.trials[number].longer
        gained = later.averted(timing.goal) - leader.longer.averted(timing.goal)
        yield Span(
            f" Over {numbers.period(later.days)}, "
            f"{numbers.day(timing.scenario, timing.starts[number])} would prevent "
            f"{numbers.people(timing.scenario, gained)} more {timing.goal}: run more days.",
            "warn",
        )
    if timing.advice.seems_better:
        yield " Other starts seem better, but lose that gain after the run ends."


def _fits_without_gain(timing: Timing) -> Span | None:
    """Words on the best start that keeps within the beds, where no such start saves lives."""
    if timing.advice.within_limit or not timing.capacity:
        return None
    rated = zip(timing.starts, timing.trials, timing.advice.ratings, strict=True)
    fitting = {
        start: trial
        for start, trial, rating in rated
        if rating != "skips_season" and not trial.excess(timing.capacity)
    }
    if not fitting:
        return None
    scenario, burden = timing.scenario, timing.burden
    start = max(fitting, key=lambda one: fitting[one].lasting_gain(burden))
    trial = fitting[start]
    averted = min(trial.averted(burden), trial.averted_later(burden))
    cost = effect_words.more_or_fewer(scenario, averted, burden)
    if averted < 0 < trial.averted(burden):
        cost += f" over {numbers.period(trial.longer.days)}"
    return Span(
        f"To keep within the {numbers.count(timing.capacity)} beds, start {moved(timing)}on "
        f"{numbers.day(scenario, start)}, but that means {cost}, compared with no {timing.of}. ",
        "warn",
    )


def is_not_worth_it(timing: Timing) -> bool:
    """Whether even a restriction's best start overloads, or gains too little to notice.

    Unlike doses, a restriction costs everyone dearly, so a small gain is no reason for it.
    """
    best = timing.leader
    if timing.of != "restriction" or best is None:
        return False
    gains = (best.lasting_gain(one) for one in (timing.goal, best.run.load))
    overloads = best.run.assessment == "overloads" and not timing.advice.within_limit
    return overloads or not any(gain > NOTICEABLE for gain in gains)


def _condition(timing: Timing, leader: Trial) -> str:
    """Words to follow "the most", where only the limit on beds makes that true."""
    advice = timing.advice
    if advice.ruled_out is not None or not advice.within_limit:  # which the line says anyway
        return ""
    rated = zip(timing.trials, advice.ratings, strict=True)
    gains = (one.gain(timing.goal) for one, rating in rated if rating == "over_limit")
    if max(gains, default=0) <= leader.gain(timing.goal):
        return ""
    return " within the beds" if timing.capacity else " without overloading"


def moved(timing: Timing) -> str:
    """What is to start, with a space after it. It is blank for a campaign on its own."""
    return "" if timing.plan.name == "campaign" else f"the {timing.of} "


def _other_purpose(timing: Timing) -> Parts:
    """The start that best blunts a restriction's rebound or lowers the load, with its cost."""
    start = timing.lowest_load_start if timing.of == "restriction" else timing.blunting_start
    if start is None or (timing.of, timing.goal) == ("campaign", "next_peak"):  # said already
        return
    scenario = timing.scenario
    trial = timing.trials[timing.starts.index(start)]
    is_the_best = start == timing.fewest_deaths_start
    yield (
        " That day also " if is_the_best else f" {words.capitalised(numbers.day(scenario, start))} "
    )
    if timing.fixed and timing.of == "campaign":
        ours, alone = (numbers.change(one.run.change["next_peak"]) for one in (trial, timing.fixed))
        yield f"reduces the {timing.fixed.name}'s rebound most, from {alone} to {ours}"
    else:
        yield f"lowers the load most, to {effect_words.load_words(scenario, trial.run)}"
    best = timing.leader.averted(timing.burden) if timing.leader else 0.0
    cost = best - trial.averted(timing.burden)
    if cost > NOTICEABLE * abs(best) and numbers.in_people(scenario, cost) >= 1:
        yield f", but with {effect_words.more_or_fewer(scenario, -cost, timing.burden)}"
    yield "."


def aim(timing: Timing) -> str:
    """What the recommended starts do best."""
    aims = {"deaths": "save the most lives", "infections": "prevent the most infections"}
    return aims.get(timing.goal, f"lower the {peak_name(timing)} most")


def gains(timing: Timing) -> str:
    """The range of what the recommended starts gain: 89k to 105k, or by 12% to 14%."""
    trials = list(timing.recommended.values())
    if timing.goal != timing.burden:
        changes = [trial.run.change[timing.goal] or 0 for trial in trials]
        ends = [numbers.change(one) for one in (max(changes), min(changes))]
        if not timing.fixed:
            return "by " + _range(end[1:] for end in ends)
        alone = numbers.change(timing.fixed.run.change[timing.goal])
        return f"{_range(ends)}, against {alone} with the {timing.fixed.name} alone"
    beside = f" more than the {timing.fixed.name} alone" if timing.fixed else ""
    saved = [trial.averted(timing.goal) for trial in trials]
    text = _range(numbers.people(timing.scenario, one) for one in (min(saved), max(saved))) + beside
    return f"{text} in {numbers.period(trials[0].run.days)}" if timing.plan.main.period else text


def _range(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _rebounds(timing: Timing, leader: Trial) -> Parts:
    """Which of the recommended starts avoid a rebound, and what that costs."""
    recommended = timing.recommended
    without = timing.recommended_without_rebound
    rises = [
        one.change["next_peak"]
        for trial in recommended.values()
        for one in (trial.run, trial.longer)
        if one.verdict == "rebound"
    ]
    several = len(recommended) > 1
    if not rises:
        if len(without) == len(recommended) and timing.peak == "next_peak":
            yield " None of these rebounds." if several else " That start does not rebound."
    elif all(map(is_slight, rises)):
        yield " Any rebound is slight."
    elif not without:
        yield " None of these avoids a rebound." if several else " That start rebounds."
    else:
        most = max(trial.run.averted(timing.goal) for trial in without.values())
        cost = leader.run.averted(timing.goal) - most
        yield f" A start {window(timing, without)} avoids a rebound"
        if numbers.in_people(timing.scenario, cost) >= 1:
            yield f", but saves {numbers.people(timing.scenario, cost)} fewer"
        yield "."


def over_the_limit(scenario: Scenario, nearest: Trial, what: str) -> Span:
    """Words saying that nothing keeps within the limit on beds, and how near the best comes."""
    beds = effect_words.beds_of(scenario)
    worst = _worse_load(nearest, beds)
    ahead = nearest.longer.later_load
    if worst.later_load and ahead and ahead[0] > worst.limit(beds) >= worst.later_load[0]:
        worst = nearest.longer  # the past does not hide a wave that is too tall after the run
    limit = f"the {numbers.count(beds)} beds" if beds else "5% of the baseline's highest load"
    later = "" if worst is nearest.run else " after the run ends"
    load = effect_words.load_words(scenario, worst)
    if worst.later_load:
        after = numbers.people(scenario, worst.later_load[0])
        return Span(
            f"There are {load} before the plan begins, which is over {limit}. "
            f"After that, the best {what} has at most {after}{later}. ",
            "warn",
        )
    return Span(f"No {what} that helps keeps within {limit}; the best has {load}{later}. ", "warn")


def _worse_load(trial: Trial, beds: float | None) -> Effect:
    """The run that advice judges the load by: the longer, if that is further above the limit."""
    is_worse = trial.longer.excess(beds) > trial.run.excess(beds) + 1e-6
    return trial.longer if is_worse else trial.run


def greater_gain(scenario: Scenario, trial: Trial, leader: Trial, goal: str) -> str:
    """What a plan gains beyond the `leader`, as the words after its subject."""
    if goal != trial.run.burden:
        return f"would lower the peak by {numbers.change(trial.gain(goal))[1:]}"
    more = trial.run.averted(goal) - leader.run.averted(goal)
    return f"would prevent {numbers.people(scenario, more)} more {goal}"


def ruled_out(
    scenario: Scenario, name: str, trial: Trial, leader: Trial, goal: str, skips_season: bool
) -> Span:
    """Words saying that the plan `name` gains more than the `leader`, and why it is not advised."""
    gain = greater_gain(scenario, trial, leader, goal)
    worst = _worse_load(trial, effect_words.beds_of(scenario))
    later = "" if worst is trial.run else " after the run ends"
    cost = f"with {effect_words.load_words(scenario, worst)}{later}"
    return Span(
        f"{name} {gain}, but {'is too late for this season' if skips_season else cost}.", "warn"
    )


def _without_a_start(timing: Timing) -> Span:
    if set(timing.verdicts) == {"no_doses"}:
        return Span(f"No start tried gives any {timing.plan.main.measures}.")
    name = timing.goal if timing.goal == timing.burden else peak_name(timing)
    start = f"start of {moved(timing)}" if moved(timing) else "start "
    text = f"No {start}{'that was ' if moved(timing) else ''}tried lowers the {name}."
    if timing.advice.seems_better:
        text = f"No {start}lowers the {name} for good: the gain is lost after the run ends."
    elif 2 * timing.verdicts.count("too_short") >= len(timing.verdicts):
        text = "The run is too short to tell when to start: run more days."
    elif "too_short" in timing.verdicts:
        text = f"No {start}lowers the {name}, though for some the run is too short to tell."
    best, gain = lowest_burden(timing)
    if timing.goal != timing.burden and gain > NOTICEABLE:
        day = numbers.day(timing.scenario, best)
        cut = numbers.change(gain)[1:]
        text += f" A start on {day} prevents the most {timing.burden}: {cut}."
    return Span(text, "warn")

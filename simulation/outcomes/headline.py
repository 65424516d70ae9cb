"""What a plan does, in the few words of a repr. Lives and beds come before the rebound."""

from simulation.outcomes.assessment import Effect
from simulation.scenario import Scenario
from simulation.scenario.seasons import is_single_seasonal_campaign
from simulation.support.figures import change, count


def headline(scenario: Scenario, effect: Effect) -> tuple[str, ...]:
    """A plan's effect in a few words: lives and beds, then the next peak.

    With no deaths and no beds to count, the next peak comes first.
    """
    if effect.verdict == "no_doses":
        deaths = effect.figures.get("deaths")
        nothing = "nothing differs" if scenario.plan.changes_contacts else "no doses given"
        return nothing, "" if deaths is None else f"{count(round(deaths))} deaths"
    parts = lives_and_beds(scenario, effect), _next_peak(effect)
    return parts[::-1] if effect.is_ranked_by_peak else parts


def lives_and_beds(scenario: Scenario, effect: Effect) -> str:
    """A plan's assessment in words, with the burden and the load that it rests on."""
    burden = f"infections {change(effect.change['infections'])}"
    if effect.burden == "deaths":
        averted = effect.averted("deaths")
        size = f"{count(round(abs(averted)))} {'fewer' if averted >= 0 else 'more'}"
        burden = f"{size} deaths ({change(effect.change['deaths'])})"
    load = f"highest cases {change(effect.change['highest'])}"
    if effect.load == "highest_icu":
        most = effect.figures["highest_icu"]
        load = f"at most {count(round(most))} in {scenario.care_name}"
        load += f" ({change(effect.change['highest_icu'])})"
        beds = getattr(getattr(scenario, "clinical", None), "capacity", None)
        if beds and most > beds:
            load += f", over the {count(beds)} beds"
    once = " if not repeated" if effect.is_adverse and is_single_seasonal_campaign(scenario) else ""
    return f"{effect.assessment.replace('_', ' ')}{once}, {burden} in {effect.days:,} days, {load}"


def _next_peak(effect: Effect) -> str:
    if effect.verdict == "too_short":
        return "the run ends before the next peak"
    said = "slight rebound" if effect.is_slight_rebound else effect.verdict.replace("_", " ")
    if effect.verdict == "no_later_wave" or effect.change["next_peak"] is None:
        return said
    return f"{said}, next peak {change(effect.change['next_peak'])}"

"""rebound theory"""

from rebound_tui.cli import output
from rebound_tui.cli.options import Charts, Json
from rebound_tui.cli.scenario_options import ScenarioOptions


def theory(options: ScenarioOptions, json: Json = False, charts: Charts = True) -> None:
    """Show SIRS regimes, equilibria and the analytic rebound.

    Example: rebound theory sirs-rebound --rate 0.006
    """
    import simulation
    from rebound_tui.presentation import numbers
    from rebound_tui.presentation.builders.cropping import active_days
    from rebound_tui.presentation.builders.run_charts import run_charts
    from rebound_tui.presentation.descriptions.table import table
    from rebound_tui.presentation.descriptions.words import verdict

    scenario = options.load()
    found = simulation.theory(scenario)
    if json:
        output.show_json(found.to_json())
        return
    appearance = output.appearance()
    plain = numbers.plain
    share = numbers.share
    if found.policy == "threshold":
        reach = "the threshold policy gives no dose below S = μ/β, whatever the rate"
    elif found.eradication_rate == found.total_immunity_rate > 0:
        reach = f"imports bring it back until total immunity, from {plain(found.eradication_rate)}"
    else:
        reach = (
            f"eradication from rate {plain(found.eradication_rate)} · "
            f"total immunity from {plain(found.total_immunity_rate)}"
        )
    output.show_answer(
        verdict(
            found.regime.upper(),
            "good",
            f"at rate {plain(found.rate)}",
            f"R0 {plain(found.r0)}",
            reach,
        )
    )
    settled = {
        "without doses": found.without_campaign,
        "at this rate for ever": found.with_campaign,
    }
    rows = [[name, share(one.S), share(one.I), share(one.R)] for name, one in settled.items()]
    output.show("", table(["Equilibrium", "S", "I", "R"], rows), "")
    rebounds = {
        "approximation": found.approximation and found.approximation.rebound,
        "simulated": found.simulated,
    }
    rows = [
        [
            name,
            f"{one.day:.1f}",
            share(one.height),
            f"{one.susceptible_day:.1f}",
            share(one.susceptible_max),
        ]
        for name, one in rebounds.items()
        if one
    ]
    if rows:
        output.show(
            table(
                ["Wave after the campaign", "Peak day", "Height", "S peaks on day", "S then"],
                rows,
            ),
            "",
        )
    if found.caveat:
        output.show(
            appearance.text(f"The no-infected approximation does not apply: {found.caveat}.")
        )
    else:
        output.show("The approximation's day is accurate; its height is only a rough guide.")
    if found.rate and not found.simulated:
        output.show("The run has no peak after the campaign; more --days may show one.")
    if charts:
        result = simulation.simulate(scenario)
        drawn = run_charts(result, approximation=found.approximation, days=active_days(result))
        output.show_charts(drawn[:2], 10)

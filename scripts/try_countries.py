"""Run a preset in every country of the `world` extra, and print a row of figures for each.

python -m scripts.try_countries [PRESET [AGES]]
"""

import csv
import sys

import simulation
from simulation.formats.countries.catalogue import country_names
from simulation.formats.loading import load_region


def figures(preset: str, country: str, ages: str) -> dict[str, object]:
    """What a modeller would look at first."""
    scenario = simulation.load_scenario(preset, country=country, ages=ages)
    assert isinstance(scenario, simulation.MetapopScenario)
    result = simulation.simulate(scenario)
    region = load_region(scenario)
    people = region.residents.sum()
    series = result.baseline.series
    contacts = scenario.by_age(scenario.contacts.per_day)
    checks = {one.name: one for one in simulation.check_scenario(scenario)}
    peak = result.baseline.outcomes.highest.day
    return {
        "country": country,
        "patches": len(region.ids),
        "people": round(people),
        "r0": checks["R0"].value,
        "conserved": checks["Conservation"].status,
        "fewest_contacts": min(contacts),
        "most_contacts": max(contacts),
        "peak": scenario.date(peak) or peak,
        "infections_per_head": round(result.baseline.outcomes.infections / people, 4),
        "deaths_per_100k": round(1e5 * series["deaths"][-1] / people, 1),
        "verdict": result.to_json()["verdict"],
        "next_peak_change": result.change["next_peak"],
        "warnings": " ".join(result.warnings),
    }


def main(preset: str = "influenza", ages: str = "0,20,65") -> None:
    """Print CSV. A country that is refused stops it."""
    writer = csv.writer(sys.stdout)
    for number, country in enumerate(country_names()):
        row = figures(preset, country, ages)
        if number == 0:
            writer.writerow(row)
        writer.writerow(row.values())


if __name__ == "__main__":
    main(*sys.argv[1:])

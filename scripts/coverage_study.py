"""How often a fit's 90% intervals cover the truth, over made-up data sets.

Each truth is a draw of the default priors, so a right sampler covers it 90% of the time. The data
are twenty weeks of the island's new cases, reported in part, with noise and drift.

    python -m scripts.coverage_study [COUNT] [FIRST]
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import simulation
from simulation.formats.loading import load_model
from simulation.formats.writing import write_table

ISLAND = Path(__file__).resolve().parents[1] / "docs" / "island" / "island.toml"
DAYS = 140
STEPS = 50  # 800 draws, which place a 5% quantile well enough
FEWEST_CASES = 200  # choosing data sets by their data leaves the coverage as it is


def made_up(scenario: simulation.Scenario, seed: int, path: Path) -> dict[str, float]:
    """Write a data set, and give the truth behind it."""
    rng = np.random.default_rng(seed)
    weekly = np.zeros(1)
    while weekly.sum() < FEWEST_CASES:
        truth = {
            "disease.beta": 0.056 * rng.lognormal(0, 0.5),
            "adjustment.infected_factor": rng.lognormal(0, 2.5),
            "fit.reporting.new_cases": rng.lognormal(0, 1.5),
            "fit.dispersion.new_cases": 0.2 * rng.lognormal(0, 1),
        }
        drift = np.exp(rng.normal(0, 0.1, DAYS // 28).cumsum())
        truth |= {f"adjustment.drift.{28 * n}": one for n, one in enumerate(drift.tolist(), 1)}
        daily = load_model(scenario.with_values(truth)).run().series["new_cases"][1:]
        mean = truth["fit.reporting.new_cases"] * daily.reshape(-1, 7).sum(axis=1)
        size = truth["fit.dispersion.new_cases"] ** -2
        weekly = rng.negative_binomial(size, size / (size + mean))
    write_table(path, {"day": np.arange(7, DAYS + 1, 7), "new_cases": weekly})
    return truth


def ranks(seed: int) -> dict[str, float]:
    """By parameter, the share of one fit's draws that lie below the truth."""
    scenario = simulation.load_scenario(ISLAND).with_values(days=DAYS, enabled=False)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "weekly.csv")
        truth = made_up(scenario, seed, path)
        fit = simulation.calibrate(scenario, path, seed=seed, steps=STEPS, workers=1)
    return {key: float((fit.draws[key] < value).mean()) for key, value in truth.items()}


def main(count: int = 100, first: int = 0) -> None:
    covered = defaultdict(list)
    for seed in range(first, first + count):
        found = ranks(seed)
        print(seed, *(f"{rank:.3f}" for rank in found.values()), file=sys.stderr, flush=True)
        for key, rank in found.items():
            covered[key].append(0.05 <= rank <= 0.95)
    for key, each in covered.items():
        print(f"{key:30}{np.mean(each):.0%}")
    print(f"{'all':30}{np.mean(list(covered.values())):.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

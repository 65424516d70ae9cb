"""Random scenarios of both models, far from the presets."""

import numpy as np

import simulation
from tests.support import ISLAND


def varied_scenario(seed):
    """SIRS for a third of the seeds, else the island, often with a lockdown or a roll-out."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    campaign = {
        "start": int(pick(rng.integers(0, 30), rng.integers(0, 150), rng.integers(0, 350))),
        "duration": int(rng.integers(10, 120)),
        "coverage": round(pick(rng.uniform(0.05, 0.6), rng.uniform(0.5, 2)), 2),
        "days": int(pick(300, 450, 600)),
    }
    if seed % 3 == 0:
        return simulation.load_scenario("sirs").with_values(
            campaign,
            beta=round(rng.uniform(0.55, 1.6), 2),
            delta=pick(0, 0.002, 0.01, 0.01, 0.03, 0.2),
            imports=pick(0, 0, 1e-6),
            policy=pick("constant", "constant", "threshold"),
        )
    values = {
        "beta": round(rng.uniform(0.03, 0.09), 3),
        "immunity_days": pick(40, 100, 100, 300, "inf"),
        "waning_days": pick(50, 180, 700),
        "priority": rng.integers(1, 9, 3).tolist(),
        "boosters": pick(False, True),
    }
    if rng.random() < 0.5:
        first = int(rng.integers(5, 120))
        lockdown = {"day": first, "reduction": round(rng.uniform(0.4, 0.9), 1)}
        values["measures"] = [lockdown, {"day": first + int(rng.integers(20, 100))}]
    if rng.random() < 0.4:
        values["campaigns"] = [{"start": int(rng.integers(0, 80)), "coverage": pick(0.2, 0.6)}]
    return simulation.load_scenario(ISLAND / "island.toml").with_values(campaign | values)

"""Run the benchmarks: make bench ARGS="scale --region DIR --zones FOLDER"."""

import argparse
from pathlib import Path

import simulation
from scripts.bench import app, assumptions, importing, release, scale, search, sweeps

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "parts",
    nargs="*",
    help="sweep, app, search, scale, assumptions, import or release; by default the first two",
)
parser.add_argument("--region", type=Path, help="region tables in place of the built-in Spain")
parser.add_argument("--zones", type=Path, help="a large EpiSim folder, for the scale part")
parser.add_argument("--against", type=Path, help="another checkout, for the release and app parts")
arguments = parser.parse_args()
parts = arguments.parts or ["sweep", "app"]
if unknown := set(parts) - {"sweep", "app", "search", "scale", "assumptions", "import", "release"}:
    parser.error(f"unknown part {unknown.pop()}")
if "scale" in parts:  # first, as a child's peak memory starts from its parent's
    scale.main(arguments.region, arguments.zones)
if "import" in parts:
    importing.main()
if "sweep" in parts:
    sweeps.main(simulation.load_scenario("spain", arguments.region))
if "assumptions" in parts:
    assumptions.main(arguments.region)
if "release" in parts:
    release.main(arguments.region, arguments.against or parser.error("release needs --against"))
if "search" in parts:
    search.main(arguments.region)
if "app" in parts:
    app.main(arguments.against)

"""Run the benchmarks: make bench ARGS="scale --region DIR --zones FOLDER"."""

import argparse
from pathlib import Path

import simulation
from scripts.bench import app, assumptions, fits, importing, release, scale, search, sweeps

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "parts",
    nargs="*",
    help="sweep, app, search, scale, assumptions, fit, import or release; the first two by default",
)
parser.add_argument("--region", type=Path, help="region tables in place of the built-in Spain")
parser.add_argument("--zones", type=Path, help="a large EpiSim folder, for the scale part")
parser.add_argument("--against", type=Path, help="another checkout, for the release and app parts")
parser.add_argument("--published", type=Path, help="a folder of published data, for the fit part")
arguments = parser.parse_args()
parts = arguments.parts or ["sweep", "app"]
known = {"sweep", "app", "search", "scale", "assumptions", "fit", "import", "release"}
if unknown := set(parts) - known:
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
if "fit" in parts:
    published = arguments.published or parser.error("fit needs --published")
    fits.rsv(published)
    fits.influenza(published)
if "search" in parts:
    search.main(arguments.region)
if "app" in parts:
    app.main(arguments.against)

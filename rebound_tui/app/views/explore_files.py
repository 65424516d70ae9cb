"""An explorer's dealings with files: open and save."""

from __future__ import annotations

import os
from pathlib import Path

from rebound_tui.app.dialogs.country import CountryDialog
from rebound_tui.app.dialogs.path import PathDialog, expanded
from rebound_tui.app.document import Document, file_stem, unsaved_folder
from rebound_tui.app.jobs import Job
from rebound_tui.app.messages import ShowScenario, StatusChanged
from rebound_tui.app.source import Source
from rebound_tui.app.views.base import View
from simulation import load_scenario
from simulation.errors import ReboundError
from simulation.formats.countries.catalogue import country_names, is_country
from simulation.formats.episim import CONFIG_FILE
from simulation.formats.loading import load_model
from simulation.formats.scenario_files import PRESETS, SCENARIO_FILE
from simulation.formats.stored.outputs import check_outputs
from simulation.scenario import Scenario

_COUNTRY = "country..."


def _holds_scenario(path: Path) -> bool:
    inside = any((path / name).is_file() for name in (CONFIG_FILE, SCENARIO_FILE))
    return inside or path.suffix.lower() in (".toml", ".json")


def _may_be_country(name: str) -> bool:
    return name not in PRESETS and "/" not in name and not os.path.lexists(name)


def _job(view: View, name: str) -> Job:
    return Job(view, name, lambda error: view.app_state.say(error, error=True))


def open_scenario(view: View) -> None:
    """Ask for a preset, a file or a country, and show it."""
    offers = [(name, load_scenario(name).description) for name in PRESETS]
    regions = view.app_state.documents["metapop"].source
    offers.append((_COUNTRY, f"{Path(regions).name} in any country, with your own age groups"))
    unsaved = sorted(unsaved_folder().glob("*.toml"), key=lambda path: -path.stat().st_mtime)
    offers += [(str(path), "unsaved") for path in unsaved[:3]]

    def ask_country(names: list[str]) -> None:
        dialog = CountryDialog(regions, f"Open {Path(regions).name} in a country", names)
        view.app.push_screen(dialog, lambda source: _open(view, source))

    def chosen(name: str | None) -> None:
        if name == _COUNTRY:
            _job(view, "open").request(lambda _: country_names(), ask_country)
        elif name and _may_be_country(name):
            _job(view, "open").request(lambda _: is_country(name), lambda yes: named(name, yes))
        elif name:
            _open(view, Source(name))

    def named(name: str, country: bool) -> None:
        _open(view, Source(regions, country=name, ages=regions.ages) if country else Source(name))

    view.app.push_screen(
        PathDialog("Open a preset, a scenario or an EpiSim folder", _holds_scenario, offers), chosen
    )


def _open(view: View, source: Source | None) -> None:
    def read(source: Source) -> Scenario:
        scenario = source.load()
        load_model(scenario)  # reads its tables too, so that a bad one leaves the present scenario
        return scenario

    if source:
        _job(view, "open").request(
            lambda _: read(source), lambda found: view.post_message(ShowScenario(found, source))
        )


def save_scenario(view: View, document: Document) -> None:
    """Ask where, and save."""

    def chosen(name: str | None) -> None:
        if not name:
            return
        try:
            # Its own file is left out of the inputs: saving is meant to replace that.
            check_outputs([expanded(name)], scenario=document.scenario)
            document.save(expanded(name))
        except ReboundError as error:
            view.app_state.say(error, error=True)
        else:
            view.app_state.say(f"Saved {name}")
            view.post_message(StatusChanged())

    own = document.source.endswith(".toml") and Path(document.source).parent != unsaved_folder()
    own = own and not document.source.flags()  # moved elsewhere, it is no longer that file's
    name = document.source if own else f"{file_stem(document.scenario)}.toml"
    view.app.push_screen(
        PathDialog(
            "Save the scenario",
            lambda path: path.suffix == ".toml",
            value=name,
            suffix=".toml",
            saving=True,
        ),
        chosen,
    )

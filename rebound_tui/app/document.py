"""A scenario being edited: its history, where it came from, and a safety copy while unsaved."""

import contextlib
import copy
import dataclasses
import datetime as dt
import re
import shlex
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from rebound_tui.app.source import Source
from simulation import save_scenario
from simulation.errors import ReboundError
from simulation.scenario import Scenario
from simulation.scenario.keys import changed_fields
from simulation.scenario.restriction import typed_restriction
from simulation.scenario.variants import variant_text

_FLAGS = {
    f"campaign.{name}": f"--{name}"
    for name in ("start", "duration", "coverage", "rate", "priority", "policy")
}
_FLAGS["days"] = "--days"


def unsaved_folder() -> Path:
    """Where scenarios are kept until they are saved."""
    return platformdirs.user_state_path("rebound") / "unsaved"


def file_stem(scenario: Scenario) -> str:
    """A scenario's name, fit to be part of a file's."""
    return re.sub(r"[^A-Za-z0-9_-]+", "-", scenario.name).strip("-")[:40] or "scenario"


@dataclass(frozen=True)
class _State:
    scenario: Scenario
    source: Source  # what `rebound run` would be given
    stored: Scenario  # what that source holds
    opened: Scenario  # what a reset goes back to
    keepsake: Path

    @classmethod
    def fresh(cls, scenario: Scenario, source: str) -> "_State":
        name = f"{file_stem(scenario)}-{dt.datetime.now():%Y%m%d-%H%M}-{uuid.uuid4().hex[:4]}.toml"
        source = Source.of(source)
        try:
            stored = source.load()
        except ReboundError:  # gone since it was read
            stored = scenario
        return cls(scenario, source, stored, scenario, unsaved_folder() / name)


class Document:
    """The present scenario of one view."""

    def __init__(self, scenario: Scenario, source: str) -> None:
        self._past = [_State.fresh(scenario, source)]
        self._future = list[_State]()
        self._kept: dict[Path, Scenario] = {}

    @property
    def scenario(self) -> Scenario:
        """The scenario as it is now."""
        return self._past[-1].scenario

    @property
    def source(self) -> Source:
        """The preset or file that the scenario was opened from or saved to."""
        return self._past[-1].source

    @property
    def unsaved(self) -> bool:
        """Whether the scenario has changed since it was opened or saved."""
        return self.scenario != self._past[-1].opened

    @property
    def opening(self) -> object:
        """A mark of the last time that a scenario was opened."""
        return self._past[-1].keepsake

    def went_through(self, opening: object) -> bool:
        """Whether an `opening` of a scenario still stands, and has not been undone."""
        return any(state.keepsake == opening for state in self._past)

    def variant(self, scenario: Scenario) -> "Document":
        """A separate document for another scenario from the same source."""
        other = copy.copy(self)
        other._past = [dataclasses.replace(self._past[-1], scenario=scenario)]
        other._future = []
        return other

    def _push(self, state: _State) -> None:
        self._past.append(state)
        self._future.clear()

    def change(self, scenario: Scenario) -> None:
        """Make an edit that can be undone."""
        if scenario != self.scenario:
            self._push(dataclasses.replace(self._past[-1], scenario=scenario))

    def open(self, scenario: Scenario, source: str) -> None:
        """Move on to another scenario. Undo comes back."""
        self.keep()
        self._push(_State.fresh(scenario, source))

    def reset(self) -> None:
        """Go back to what was opened."""
        self.change(self._past[-1].opened)

    def undo(self) -> bool:
        """Step back, if there is anywhere to go."""
        if len(self._past) < 2:
            return False
        self._future.append(self._past.pop())
        return True

    def redo(self) -> bool:
        """Step forward again, if there is anywhere to go."""
        if not self._future:
            return False
        self._past.append(self._future.pop())
        return True

    def fall_back(self, scenario: Scenario) -> bool:
        """Drop the edits made since `scenario`, which is the last one that ran."""
        if all(state.scenario != scenario for state in self._past):
            return False
        while self.scenario != scenario:
            self._past.pop()
        return True

    def save(self, path: Path) -> None:
        """Write the scenario to a file, which becomes its source."""
        save_scenario(self.scenario, path)
        now = self.scenario
        self._past[-1] = dataclasses.replace(
            self._past[-1], source=Source(str(path)), stored=now, opened=now
        )
        self.keep()

    def keep(self) -> list[Path]:
        """Bring the safety copy up to date, and list the copies that hold unsaved work."""
        path = self._past[-1].keepsake
        with contextlib.suppress(ReboundError, OSError):  # a read-only home must not stop the app
            if not self.unsaved and path in self._kept:
                del self._kept[path]
                path.unlink(missing_ok=True)
            elif self.unsaved and self._kept.get(path) != self.scenario:
                save_scenario(self.scenario, path)
                self._kept[path] = self.scenario
        return list(self._kept)

    def command(self, verb: str, *more: str) -> str:
        """The headless command for the present scenario."""
        words = ["rebound", verb, self.source, *self.source.flags()]
        stored = self._past[-1].stored
        changed = (
            changed_fields(stored, self.scenario) if type(stored) is type(self.scenario) else {}
        )
        cuts = [key for key in changed if key.startswith("restriction.")]
        if cuts and (restriction := self.scenario.restriction).is_active and restriction.is_movable:
            words += ["--restrict", typed_restriction(restriction)]
            changed = {key: text for key, text in changed.items() if key not in cuts}
        for key, text in changed.items():
            # A campaign's flags switch it on, so one that is off is described with --set.
            by_flag = self.scenario.campaign.enabled and verb in ("run", "compare", "timing")
            flag = _FLAGS.get(key) if by_flag else None
            words += [flag, text] if flag else ["--set", f"{key}={text}"]
        return shlex.join([*words, *more])

    def run_command(self, pinned: Sequence[Scenario], *more: str) -> str:
        """`rebound run`, or where runs are pinned, the `rebound compare` that has them too."""
        # A pin of the present run differs in nothing, but holds its letter among the others.
        same = f"days={self.scenario.days}"
        variants = [variant_text(self.scenario, pin) or same for pin in pinned]
        flags = [word for variant in variants for word in ("--with", variant)]
        return self.command("compare" if pinned else "run", *flags, *more)

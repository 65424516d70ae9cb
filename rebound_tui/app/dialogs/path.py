"""Choosing a file or folder, by typing or from a list."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList, Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import ListDialog
from rebound_tui.presentation.appearance import safe
from simulation.formats.stored.outputs import StoredKind

_MOST_LISTED = 200


def expanded(text: str) -> Path:
    """A typed path, with ~ as the home folder."""
    return Path(os.path.expanduser(text.replace("\0", "")))  # noqa: PTH111 (pathlib raises on ~nobody)


class PathDialog(ListDialog[str]):
    """Lists `offers` until something is typed, and then what is on disk."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete", show=False)]

    def __init__(
        self,
        title: str,
        wanted: Callable[[Path], bool],
        offers: Sequence[tuple[str, str]] = (),
        *,
        value: str = "",
        saving: bool = False,
        suffix: str = "",
    ) -> None:
        """An offer is a value with a remark. When `saving`, replacing takes a second Enter."""
        super().__init__()
        self._title = title
        self._wanted = wanted
        self._offers = offers
        self._value = value
        self._saving = saving
        self._warned = ""
        self._suffix = suffix  # added to a name that lacks it
        self._listed: list[str] = []

    def compose(self) -> ComposeResult:
        with self.frame(self._title, "↑↓ pick · tab complete · enter choose · esc cancel"):
            yield Input(safe(self._value), "type a path, or pick below", compact=True)
            yield Static(classes="warning", markup=False)
            yield OptionList(compact=True)

    def on_mount(self) -> None:
        self._list(self._value)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._list(event.value)

    def _list(self, text: str) -> None:
        untouched = text == self._value
        found = [offer for offer in self._offers if untouched or offer[0].startswith(text)]
        if not (untouched and self._saving):
            found += [(path, "") for path in self._on_disk(text) if path not in dict(found)]
        self._listed = [value for value, _ in found]
        appearance = app_state(self).appearance
        options = self.query_one(OptionList)
        widest = min(max((len(value) + 1 for value, remark in found if remark), default=0), 28)
        options.set_options(
            Text.assemble(
                safe(value).ljust(widest),
                (f" {appearance.text(remark)}", appearance.colour("baseline")),
            )
            for value, remark in found
        )
        options.highlighted = 0 if found and not text else None

    def _on_disk(self, text: str) -> list[str]:
        folder, slash, start = text.rpartition("/")
        found = []
        try:
            for path in sorted(expanded(folder + slash).iterdir()):
                if path.name.startswith(start) and (start or not path.name.startswith(".")):
                    if self._accepts(path):
                        found.append(folder + slash + path.name)
                    elif os.path.isdir(path):  # noqa: PTH112 (pathlib raises where it may not look)
                        found.append(f"{folder}{slash}{path.name}/")
        except OSError:  # a folder that is not there yet, or not ours to list
            return []
        parent = [] if start else [f"{folder}{slash}../"]
        return found[:_MOST_LISTED] + parent

    def _accepts(self, path: Path) -> bool:
        try:
            return self._wanted(path)
        except OSError:
            return False

    def action_complete(self) -> None:
        if self._listed:
            self._type(self._listed[self.query_one(OptionList).highlighted or 0])

    def _type(self, text: str) -> None:
        field = self.query_one(Input)
        field.value = text
        field.cursor_position = len(text)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        picked = self.query_one(OptionList).highlighted
        self._choose(
            event.value.strip() if picked is None else self._listed[picked], picked is not None
        )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._choose(self._listed[event.option_index], True)

    def _choose(self, text: str, picked: bool) -> None:
        if picked and text.endswith("/"):
            self._type(text)
        elif text and not text.lower().endswith(self._suffix):
            self._choose(text + self._suffix, False)
        elif self._saving and text != self._warned and os.path.lexists(expanded(text)):
            self._warned = text
            self.query_one(".warning", Static).update(
                f"{safe(text)} exists. Enter again replaces it."
            )
        elif text:
            self.close(text)


def result_dialog(kind: StoredKind) -> PathDialog:
    """A dialog for the folder of a sweep or a fit. It offers those in sweeps/ or fits/."""
    found = sorted(Path(f"{kind.name}s").glob(f"*/{kind.manifest}"))
    return PathDialog(
        f"Open a {kind.name}'s folder",
        lambda path: (path / kind.manifest).is_file(),
        [(str(path.parent), "") for path in found],
    )

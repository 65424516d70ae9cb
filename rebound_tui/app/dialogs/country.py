"""Choosing a country, and its age groups."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList

from rebound_tui.app.dialogs.base import ListDialog
from rebound_tui.app.source import Source


def _rank(name: str, text: str) -> int:
    """Names that begin with the text come first, and then those with a word that does."""
    if name.startswith(text):
        return 0
    return 1 if f" {text}" in name else 2


class CountryDialog(ListDialog[Source]):
    """Lists the countries that match what is typed. An ISO code may be typed too."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "app.focus_next", show=False)]

    def __init__(self, source: Source, title: str, countries: Sequence[str]) -> None:
        super().__init__()
        self._source = source
        self._title = title
        self._countries = countries
        self._listed: list[str] = []

    def compose(self) -> ComposeResult:
        with self.frame(self._title, "↑↓ pick · tab ages · enter choose · esc cancel"):
            yield Input(
                self._source.country or "",
                "country: type a name or code",
                id="country",
                compact=True,
            )
            hint = "ages: the lowest of each group, like 0,5,20,65 (optional)"
            yield Input(self._source.ages or "", hint, id="ages", compact=True)
            yield OptionList(compact=True, markup=False)

    def on_mount(self) -> None:
        self._list(self._source.country or "")

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.id == "country":
            self._list(event.value.strip())

    def _list(self, typed: str) -> None:
        text = typed.casefold()
        found = [name for name in self._countries if text in name.casefold()]
        self._listed = sorted(found, key=lambda name: _rank(name.casefold(), text))
        options = self.query_one(OptionList)
        options.set_options(self._listed)
        # UK is a code, though Ukraine begins with it.
        is_code = typed.isupper() and len(typed) in (2, 3)
        options.highlighted = 0 if self._listed and not is_code else None

    def on_input_submitted(self) -> None:
        picked = self.query_one(OptionList).highlighted
        typed = self.query_one("#country", Input).value.strip()
        self._choose(typed if picked is None else self._listed[picked])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._choose(self._listed[event.option_index])

    def _choose(self, country: str) -> None:
        ages = self.query_one("#ages", Input).value.strip()
        self.close(Source(self._source, country=country, ages=ages or None))

"""A form of settings that are kept as text."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence

from textual.message import Message

from rebound_tui.app.widgets.form import Form, Row
from simulation.errors import InputError


class Settings(Form):
    """A form of settings. A row's `value` is its default, and one with `choices` cycles them."""

    class Changed(Message):
        """A setting has a new, accepted value."""

    def __init__(
        self,
        title: str,
        rows: Sequence[Row],
        choices: Mapping[str, Sequence[str]] | None = None,
        check: Callable[[dict[str, str]], object] | None = None,
    ) -> None:
        """`check` raises InputError to refuse a set of values."""
        self.values: dict[str, str] = {}
        self._rows = rows
        self._choices = choices or {}
        self._check = check
        super().__init__(title, self._filled())

    def _filled(self) -> list[Row]:
        return [
            dataclasses.replace(
                row,
                value=self.values.get(row.key) or row.value,
                text=self.values.get(row.key) or row.text,
                nudges=row.key in self._choices,
                cycles=row.key in self._choices,
            )
            for row in self._rows
        ]

    def describe(self, rows: Sequence[Row]) -> None:
        """Change the rows and their defaults, keeping what was typed in those that stay."""
        self._rows = rows
        self.values = {row.key: self.values[row.key] for row in rows if row.key in self.values}
        self.show(self._filled())

    def get(self, key: str) -> str:
        """A setting, or its default."""
        return self.values.get(key) or next(row.value for row in self._rows if row.key == key)

    def put(self, key: str, text: str) -> None:
        """Set a value if it is valid, and else mark it."""
        values = {**self.values, key: text.strip()}
        try:
            if self._check:
                self._check(values)
        except InputError as error:
            self.mark(key, text, error)
            return
        self.values = values
        self.show(self._filled())
        self.post_message(self.Changed())

    def on_form_typed(self, event: Form.Typed) -> None:
        event.stop()
        self.put(event.key, event.text)

    def on_form_nudged(self, event: Form.Nudged) -> None:
        event.stop()
        options = self._choices[event.key]
        self.put(
            event.key,
            options[
                (options.index(self.get(event.key)) + (1 if event.steps > 0 else -1)) % len(options)
            ],
        )

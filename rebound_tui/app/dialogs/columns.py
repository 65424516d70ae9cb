"""A file's first rows, and the choice of its columns."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rich.text import Text
from textual.app import App, ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import DataTable, Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import FormDialog
from rebound_tui.app.dialogs.path import PathDialog, expanded
from rebound_tui.app.jobs import Job
from rebound_tui.app.widgets.form import Row
from rebound_tui.app.widgets.settings import Settings
from rebound_tui.presentation.builders import imports
from simulation import Imported, import_table
from simulation.errors import InputError, ReboundError
from simulation.formats.importing import KINDS
from simulation.formats.importing.preview import MAIN_COLUMNS, Preview, preview_table
from simulation.formats.writing import write_table
from simulation.scenario import MetapopScenario

_AUTOMATIC = "automatic"
_FOLDER = Path("imported")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".gz", *_WORKBOOKS)
_TOTALS = {_AUTOMATIC: None, "yes": True, "no": False}
_MOST_COLUMNS = 100  # that are drawn
_WIDEST_CELL = 24
_MEANINGS = {
    "date": "each row's date, day or week",
    "cases": "active cases",
    "icu": "people in ICU",
    "new_cases": "new cases since the report before",
    "new_deaths": "deaths since the report before",
    "total_cases": "the running total of cases",
    "deaths": "the running total of deaths",
    "age": "age bands, like 0-15 or 65+",
    "factor": "the factor on contacts, where 1 is normal",
    "change": "the change in contacts, where 0 is normal",
    "level": "the restriction's level, from 0 to 1 or in per cent",
}


def choose_table(
    app: App[Any],
    title: str,
    kind: str | None,
    scenario: MetapopScenario,
    chosen: Callable[[str], None],
) -> None:
    """Ask for a file and, if it is of a `kind` that can be imported, for its columns."""

    def answered(file: str | None) -> None:
        if file:
            chosen(file)

    def found(file: str | None) -> None:
        if file and kind:
            app.push_screen(ColumnsDialog(kind, file, scenario), answered)
        else:
            answered(file)

    suffixes = _TABLES if kind else (*_TABLES, ".nc")
    app.push_screen(PathDialog(title, lambda path: path.suffix.lower() in suffixes), found)


class ColumnsDialog(FormDialog[str]):
    """Answers with the file to read: a clean copy, or observations that need no cleaning."""

    def __init__(self, kind: str, file: str, scenario: MetapopScenario) -> None:
        super().__init__()
        self._kind = kind
        self._file = file
        self._path = expanded(file)
        self._scenario = scenario
        self._names = MAIN_COLUMNS[kind]
        self._choices = {name: [_AUTOMATIC] for name in self._names} | {"totals": list(_TOTALS)}
        self._picks: dict[str, str] = {}
        self._job = Job(self, "import", self._failed)
        self.form = Settings("", self._rows(), self._choices)
        self.form.id = "picks"

    def _rows(self) -> list[Row]:
        rows = [
            Row(name, name, _AUTOMATIC, help=f"The column of {_MEANINGS.get(name, name)}.")
            for name in self._names
        ]
        where = "Like state=Ohio or age!=unknown, with ; between several."
        rows.append(Row("where", "Keep rows", "all", help=where, text=""))
        if "--cumulative" in KINDS[self._kind].flags:
            rows.append(Row("totals", "Running totals", _AUTOMATIC, help="yes takes their rises."))
        if self._path.suffix.lower() in _WORKBOOKS:
            rows.append(Row("sheet", "Sheet", _AUTOMATIC, help="Its name.", text=""))
        else:
            encoding = "Of a file that is not Unicode, such as cp1251."
            rows.append(Row("encoding", "Encoding", _AUTOMATIC, help=encoding, text=""))
        return rows

    def compose(self) -> ComposeResult:
        title = app_state(self).appearance.text(f"{self._path.name} as {self._kind}")
        with self.frame(title, "←→ pick a column · enter use it · esc cancel"):
            head = DataTable[Text](cursor_type="column", show_cursor=False)
            head.can_focus = False
            yield head
            yield self.form
            with VerticalScroll(id="outcome"):
                yield Static("Reading…", markup=False)

    def on_mount(self) -> None:
        self._try(self._show)

    def on_settings_changed(self, event: Settings.Changed) -> None:
        event.stop()
        self._try(self._show)

    def _given(self, key: str) -> str | None:
        text = self.form.values.get(key, "")
        return None if text in ("", _AUTOMATIC) else text

    def _try(self, then: Callable[[Imported | InputError], None]) -> None:
        """Import with the present choices, but write nothing."""
        picks = {name: title for name in self._names if (title := self._given(name))}
        newest = next((picks[name] for name in picks if picks[name] != self._picks.get(name)), None)
        self._picks = picks
        where = [part for part in (self._given("where") or "").split(";") if part.strip()]
        totals = _TOTALS[self._given("totals") or _AUTOMATIC]
        sheet = self._given("sheet")
        encoding = self._given("encoding") or self._scenario.region.encoding

        def work(_: object) -> tuple[Preview, Imported | InputError]:
            head = preview_table(self._kind, self._path, self._scenario, sheet, encoding)
            try:
                return head, import_table(
                    self._kind,
                    self._path,
                    scenario=self._scenario,
                    columns=picks,
                    where=where,
                    cumulative=totals,
                    sheet=sheet,
                    encoding=encoding,
                )
            except InputError as error:
                return head, error

        def done(answer: tuple[Preview, Imported | InputError]) -> None:
            self._draw(answer[0], newest)
            then(answer[1])

        self._job.request(work, done)

    def _draw(self, head: Preview, picked: str | None) -> None:
        for name in self._names:
            stale = [title for title in [self._given(name)] if title and title not in head.headings]
            self._choices[name] = [_AUTOMATIC, *head.headings, *stale]
        text = app_state(self).appearance.text
        titles = head.headings[:_MOST_COLUMNS]
        table: DataTable[Text] = self.query_one(DataTable)
        table.clear(columns=True)
        table.add_columns(*(Text(text(title)) for title in titles))
        for row in head.rows:
            table.add_row(*(Text(text(cell[:_WIDEST_CELL])) for cell in row[:_MOST_COLUMNS]))
        table.show_cursor = picked in titles
        if picked in titles:
            self.call_after_refresh(table.move_cursor, column=titles.index(picked))

    def _tell(self, *parts: tuple[str, str]) -> None:
        """Show lines of text, each in the colour of its role."""
        appearance = app_state(self).appearance
        lines = [Text(appearance.text(line), appearance.colour(role)) for line, role in parts]
        self.query_one("#outcome Static", Static).update(Text("\n").join(lines))

    def _show(self, outcome: Imported | InputError) -> None:
        if isinstance(outcome, InputError):
            self._failed(outcome)
        else:
            lines = [(line, "good") for line in imports.summary(outcome)]
            self._tell(*lines, *((note, "baseline") for note in outcome.notes))

    def _failed(self, error: ReboundError) -> None:
        first = error.problems[0] if isinstance(error, InputError) else None
        if first is not None and "doubt" in first.fields:
            self._tell(
                (f"{self._path.name}: {first.fields['doubt']}. Pick the columns above.", "warn")
            )
        elif first is not None and first.kind == "undated":
            self._tell(
                ("It has no dates: pick their column, or press Enter and give First date.", "warn")
            )
        else:
            self._tell((str(first or error), "bad"))

    def action_accept(self) -> None:
        untouched = not any(map(self._given, self.form.values))

        def use(outcome: Imported | InputError) -> None:
            # A fit's own rows say when a file with no dates starts.
            if self._kind == "observations" and untouched and _fit_can_read(outcome):
                self.close(self._file)
            elif isinstance(outcome, InputError):
                self._failed(outcome)
            else:
                self._save(outcome)

        self._try(use)

    def _save(self, outcome: Imported) -> None:
        stem = f"{self._path.name.partition('.')[0]}-{self._kind}"
        names = (f"{stem}.csv" if n == 1 else f"{stem}-{n}.csv" for n in itertools.count(1))
        try:
            path = next(_FOLDER / name for name in names if not (_FOLDER / name).exists())
            write_table(path, outcome.columns)
        except (ReboundError, OSError) as error:
            self._failed(ReboundError(str(error)))
        else:
            app_state(self).say(f"Wrote {path}")
            self.close(str(path))


def _fit_can_read(outcome: Imported | InputError) -> bool:
    if isinstance(outcome, InputError):
        return outcome.problems[0].kind == "undated"
    return not any(note.kind == "summed" for note in outcome.notes)

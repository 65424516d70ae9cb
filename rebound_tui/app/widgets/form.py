"""A form of one-line fields: arrows move and nudge, Enter types."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widgets import Input, Static

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.appearance import safe
from simulation.errors import InputError
from simulation.support.messages import as_message

_UNIT_WIDTH = 3


@dataclass(frozen=True)
class Row:
    """One field. `value` is what the row shows, and `text` what the editor opens with."""

    key: str
    label: str
    value: str
    unit: str = ""
    help: str = ""
    group: str = ""
    text: str | None = None
    nudges: bool = False
    cycles: bool = False  # has a few values, so Enter moves on to the next
    suffix: str = ""  # the end of the label, which is never cut
    note: str = ""  # a remark beside the label
    keywords: str = ""  # other words for it, which the palette finds it by
    hidden: bool = False  # until the palette leads to it


class Form(Vertical):
    """Rows under folding headings, with the present row's help or error below."""

    @dataclass
    class Typed(Message):
        """Text was entered in a row."""

        key: str
        text: str

    @dataclass
    class Nudged(Message):
        """A row's value should move by some steps."""

        key: str
        steps: int

    def __init__(self, title: str, rows: Sequence[Row], open_groups: int = 1) -> None:
        super().__init__()
        self.border_title = title
        self.fields = FieldList(rows, open_groups)
        self._explained = Text()

    def compose(self) -> ComposeResult:
        yield self.fields
        yield Static(classes="help", markup=False)
        yield Editor(compact=True)

    def on_mount(self) -> None:
        self.explain()

    def show(self, rows: Sequence[Row]) -> None:
        """Show new values. Marks of errors go, since the rows now hold what is valid."""
        if self.fields.errors:
            self.fields.errors.clear()
            self.fields.refresh()
        self.fields.replace(rows)
        self.explain()

    def mark(self, key: str, text: str, error: Exception) -> None:
        """Show in its place a value that was refused, and why."""
        first = error.problems[0] if isinstance(error, InputError) else as_message(str(error))
        about_this_row = "place" in first.fields and key.startswith(first.fields["place"])
        self.fields.errors[key] = text, first.fields["cause"] if about_this_row else first
        self.fields.refresh()
        self.explain()
        if len(first) > 90 or getattr(self.fields.current, "key", None) != key:
            app_state(self).say(error, error=True)

    def explain(self) -> None:
        """Update the help below the rows."""
        row = self.fields.current
        appearance = app_state(self).appearance
        if isinstance(row, str):
            text = Text("→ opens this group, and ← folds it.")
        elif row.key in self.fields.errors:
            text = Text(
                appearance.text(self.fields.errors[row.key][1]), f"bold {appearance.colour('bad')}"
            )
        else:
            text = Text(appearance.text(row.help))
        if text != self._explained or text.style != self._explained.style:
            self._explained = text
            self.query_one(".help", Static).update(text, layout=False)

    def edit(self, row: Row, line: int, typed: str = "") -> None:
        """Open the editor over a row, with its value or with what was already `typed`."""
        editor = self.query_one(Editor)
        refused = self.fields.errors.get(row.key)
        editor.key = row.key
        editor.value = safe(refused[0] if refused else row.value if row.text is None else row.text)
        width = self.size.width
        left = 0 if len(editor.value) > 10 or not row.nudges else max(width - 13, 0)
        editor.styles.offset = (left, line)
        editor.styles.width = width - left
        editor.display = True
        editor.select_all()
        editor.select_on_focus = not typed
        if typed:
            editor.value = typed
            editor.cursor_position = len(typed)
        self.screen.set_focus(editor)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        editor = self.query_one(Editor)
        editor.action_close()
        self.post_message(self.Typed(editor.key, event.value))


class Editor(Input):
    """The line that a value is typed in."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", "apply", key_display="enter"),
        Binding("escape", "close", "cancel"),
    ]

    key = ""

    def on_mount(self) -> None:
        self.cursor_blink = False  # a blinking cursor sends bytes while idle

    def action_close(self) -> None:
        self.screen.set_focus(self.query_ancestor(Form).fields)
        self.display = False

    def on_blur(self) -> None:
        self.display = self.screen.focused is self


class FieldList(ScrollView, can_focus=True):
    """The rows of a form. A line is a Row, or the name of a group."""

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", show=False),
        Binding("down,j", "move(1)", show=False),
        Binding("pageup", "move(-10)", show=False),
        Binding("pagedown", "move(10)", show=False),
        Binding("home", "move(-9999)", show=False),
        Binding("end", "move(9999)", show=False),
        Binding("left,minus", "nudge(-1)", show=False),
        Binding("right,plus", "nudge(1)", show=False),
        Binding("shift+left", "nudge(-10)", show=False),
        Binding("shift+right", "nudge(10)", show=False),
        Binding("enter", "choose", "edit", key_display="enter"),
    ]

    def __init__(self, rows: Sequence[Row], open_groups: int) -> None:
        super().__init__()
        self.errors: dict[str, tuple[str, str]] = {}  # the refused text and the cause, by key
        self._open = {"", *list(dict.fromkeys(row.group for row in rows))[:open_groups]}
        self._cursor = int(bool(rows[0].group))
        self._to_type: str | None = None  # the key of a row that was just chosen to be typed in
        self.rows = rows
        self._lines = list[Row | str]()
        self._lay_out()

    @property
    def current(self) -> Row | str:
        """The line under the cursor."""
        return self._lines[self._cursor]

    def replace(self, rows: Sequence[Row]) -> None:
        """Show other rows, with the cursor on the same field if it is still there."""
        here = getattr(self.current, "key", self.current)
        before = self._lines
        self.rows = rows
        self._lay_out()
        names = [getattr(line, "key", line) for line in self._lines]
        self._cursor = names.index(here) if here in names else min(self._cursor, len(names) - 1)
        if len(before) != len(self._lines):
            self.refresh()
            self.call_after_refresh(self._reveal, self._cursor, 1)
            return
        for number, (was, line) in enumerate(zip(before, self._lines, strict=True)):
            if was != line:  # an edit changes a row or two, and the charts are waiting
                self.refresh_line(number)

    def _lay_out(self) -> None:
        self._lines = []
        group = ""
        for row in self.rows:
            if row.hidden and row.group not in self._open:
                continue
            if row.group != group:
                self._lines.append(group := row.group)
            if group in self._open:
                self._lines.append(row)
        self.virtual_size = Size(0, len(self._lines))

    def render_line(self, y: int) -> Strip:
        index = y + self.scroll_offset.y
        width = self.scrollable_content_region.width
        if index >= len(self._lines):
            return Strip.blank(width, self.rich_style)
        line = self._lines[index]
        selected = index == self._cursor
        appearance = app_state(self).appearance
        if isinstance(line, str):
            text = Text.assemble(
                (
                    f"{'▾' if line in self._open else '▸'} {line}",
                    f"bold {appearance.colour('campaign')}",
                )
            )
        else:
            text = self._row_text(line, width, selected)
        text.truncate(width, overflow="crop", pad=True)
        if selected and self.has_focus:
            role = "bad" if getattr(line, "key", "") in self.errors else "campaign"
            text = Text.assemble((text.plain, f"reverse {appearance.colour(role)}"))
        return Strip(text.render(self.app.console)).apply_style(self.rich_style)

    def _row_text(self, row: Row, width: int, selected: bool) -> Text:
        appearance = app_state(self).appearance
        refused = self.errors.get(row.key)
        value = Text(safe(refused[0] if refused else row.value) or "-", "bold")
        if "/" in row.value[:-1] and not refused and not row.nudges:  # of a path, the end matters
            value = Text(safe(row.value.rstrip("/").rpartition("/")[2]), "bold")
        value.truncate(
            max(width - _UNIT_WIDTH - min(len(row.label), 9) - 4, 6), overflow="ellipsis"
        )
        if refused:
            value = Text(f"✗ {value.plain}", f"bold {appearance.colour('bad')}")
        arrows = "‹›" if selected and row.nudges and not refused else ("", " ")
        tail = Text.assemble(
            arrows[0],
            value,
            arrows[1],
            (row.unit.ljust(_UNIT_WIDTH), appearance.colour("baseline")),
        )
        suffix = Text.assemble(
            f" {safe(row.suffix)}" if row.suffix else "",
            (f" {row.note}" if row.note else "", appearance.colour("baseline")),
        )
        label = Text((" " if row.group else "") + safe(row.label))
        room = width - tail.cell_len - 1
        label.truncate(max(room - suffix.cell_len, 5), overflow="ellipsis")
        head = label + suffix
        head.truncate(max(room, 1), overflow="ellipsis", pad=True)
        return Text.assemble(head, " ", tail)

    def on_focus(self) -> None:
        self.refresh()

    def on_blur(self) -> None:
        self.refresh()

    def action_move(self, lines: int) -> None:
        self._cursor = min(max(self._cursor + lines, 0), len(self._lines) - 1)
        self._reveal(self._cursor - 1, 3)
        self.query_ancestor(Form).explain()

    def go_to(self, key: str, to_type: bool = False) -> None:
        """Put the cursor on a field, and open its group.

        With `to_type`, a digit as the next key begins a new value, and does not switch views.
        """
        self._to_type = key if to_type else None
        self._open |= {row.group for row in self.rows if row.key == key}
        self._lay_out()
        keys = [getattr(line, "key", None) for line in self._lines]
        if key in keys:
            self._cursor = keys.index(key)
        self.focus()
        # Only once the opened group is laid out is there room to scroll to it.
        self.call_after_refresh(self.action_move, 0)

    def on_resize(self) -> None:
        """Keep the cursor in view, as a longer answer above the form takes rows from it."""
        self._reveal(self._cursor, 1)
        for editor in self.query_ancestor(Form).query(Editor):
            if editor.display:
                editor.styles.offset = (editor.offset.x, self._cursor - self.scroll_offset.y)

    def _reveal(self, first: int, count: int) -> None:
        """Scroll to some lines, as far as that leaves the cursor's own in view."""
        for region in (Region(0, max(first, 0), 1, count), Region(0, self._cursor, 1, 1)):
            self.scroll_to_region(region, animate=False, immediate=True, force=True)
        self.refresh()

    def action_nudge(self, steps: int) -> None:
        line = self.current
        if isinstance(line, str):
            if (line in self._open) != (steps > 0):
                self.action_choose()
        elif line.nudges:
            self.post_message(Form.Nudged(line.key, steps))

    def action_choose(self) -> None:
        line = self.current
        if isinstance(line, str):
            self._open ^= {line}
            self._lay_out()
            shown = sum(getattr(one, "group", None) == line for one in self._lines)
            self.call_after_refresh(self._reveal, self._cursor, min(shown + 1, self.size.height))
            self.refresh()
        elif line.cycles:
            self.action_nudge(1)
        else:
            self._edit(line)

    def _edit(self, row: Row, typed: str = "") -> None:
        self._reveal(self._cursor, 1)
        self.query_ancestor(Form).edit(row, self._cursor - self.scroll_offset.y, typed)

    def begin_typing(self, typed: str) -> None:
        """Edit the present row, starting with a character. With none, do as Enter does."""
        line = self.current
        if typed and isinstance(line, Row) and not line.cycles:
            self._edit(line, typed)
        elif not typed:
            self.action_choose()

    def on_key(self, event: events.Key) -> None:
        line, chosen, self._to_type = self.current, self._to_type, None
        is_chosen = isinstance(line, Row) and line.key == chosen and not line.cycles
        if is_chosen and event.character and event.character in "0123456789.":
            event.stop()
            event.prevent_default()
            self.begin_typing(event.character)

    def on_click(self, event: events.Click) -> None:
        """A click selects a row; another nudges it, on an arrow, or else edits it."""
        offset = event.get_content_offset(self)
        if offset is None or (index := offset.y + self.scroll_offset.y) >= len(self._lines):
            return
        again = index == self._cursor
        glyph = self.render_line(offset.y).crop(offset.x, offset.x + 1).text
        self.action_move(index - self._cursor)
        if again and glyph in ("‹", "›"):
            self.action_nudge(1 if glyph == "›" else -1)
        elif again or isinstance(self.current, str):
            self.action_choose()

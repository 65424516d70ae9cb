"""Printing for the commands: results go to stdout; progress, warnings and errors to stderr."""

import contextlib
import functools
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import typer

from rebound_tui.presentation.appearance import Appearance, ascii_glyph, wants_ascii
from rebound_tui.presentation.descriptions.table import Table
from rebound_tui.presentation.descriptions.words import Answer, Phrase, Verdict
from simulation.errors import InputError, ReboundError
from simulation.support.messages import as_message
from simulation.support.progress import listening
from simulation.support.runtime_warnings import capture_runtime_warnings

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

    from rebound_tui.presentation.descriptions.chart import Chart
    from simulation.support.progress import OnProgress, Progress

_MOST_COLUMNS = 120
_LOG_SECONDS = 5  # between lines of progress when stderr is not a terminal
_PROMPT_ROWS = 1
_FEWEST_CHART_ROWS, _CHART_ROWS, _MOST_CHART_ROWS = 6, 12, 18

Block: TypeAlias = "RenderableType | Phrase | Verdict | Answer | Table"


@dataclass
class _Screen:
    """A command's answer, and the rows of the terminal that are used from its first line on."""

    answer: Sequence[Block] = ()
    rows: int = 0


_screen = _Screen()


def console(stderr: bool = False) -> "Console":
    """A Rich console that never reads text as markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def appearance() -> Appearance:
    """The colours and characters that stdout can show."""
    out = console()
    coloured = out.color_system is not None and not out.no_color
    return Appearance(
        "ansi" if out.color_system == "standard" else "either", wants_ascii(), coloured
    )


def width() -> int:
    """The number of columns to draw in."""
    return min(console().width, _MOST_COLUMNS)


def show(*blocks: Block) -> None:
    """Print blocks, each as its own lines. An empty string is a blank line."""
    from rich.text import Text

    out = console()
    with out.capture() as captured:
        for block in map(_rendered, blocks):
            out.print(block, soft_wrap=not out.is_terminal and isinstance(block, str | Text))
    text = "".join(line.rstrip(" ") + "\n" for line in captured.get().splitlines())
    _screen.rows += text.count("\n")
    write(
        ("".join(map(ascii_glyph, text)) if wants_ascii() else text).encode(
            sys.stdout.encoding, "replace"
        )
    )


def show_answer(*blocks: Block) -> None:
    """Print a command's answer. It is printed again at the end if it has left the screen."""
    _screen.answer = blocks
    _screen.rows = 0
    show(*blocks)


def rows_left(*still_to_tell: str) -> int | None:
    """The rows that can be printed before the answer leaves the terminal. None for a pipe."""
    out = console()
    if not out.is_terminal:
        return None
    later = sum(len(_terminal_rows(line)) for line in still_to_tell)
    return out.height - _PROMPT_ROWS - _screen.rows - later


def _terminal_rows(line: str) -> list[str]:
    """A line of stderr, broken between words. No rows if stderr is not a terminal."""
    from rich.text import Text

    err = console(stderr=True)
    return (
        [row.plain.rstrip() for row in Text(line).wrap(err, err.width)] if err.is_terminal else []
    )


def _keep_answer_in_sight() -> None:
    if _screen.answer and (rows_left() or 0) < 0:
        show("", *_screen.answer)


def _rendered(block: Block) -> "RenderableType":
    from rich.text import Text

    from rebound_tui.presentation.terminal.text import render_answer, render_phrase, render_table

    if isinstance(block, Phrase):
        return render_phrase(block, appearance())
    if isinstance(block, Verdict):
        block = Answer((block,))
    if isinstance(block, Answer):  # a pipe gets each of its lines whole
        out = console()
        rows = render_answer(block, appearance(), out, width() if out.is_terminal else None)
        return Text("\n").join(rows)
    if isinstance(block, Table):
        return render_table(block, appearance(), width())
    return block


def write(data: bytes) -> None:
    """Write bytes to stdout. A closed pipe neither stops the work nor changes the exit code."""
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_charts(charts: Iterable["Chart"], height: int = _CHART_ROWS) -> None:
    """Print charts, one under another."""
    from rebound_tui.presentation.terminal.drawing import titled_chart

    for chart in charts:
        show("", titled_chart(chart, appearance(), width(), height))


def show_chart_within(chart: "Chart", rows: int | None) -> None:
    """Print a chart and its title in about `rows` rows, but never too small to read."""
    from rebound_tui.presentation.terminal.drawing import titled_chart

    height = _CHART_ROWS
    if rows is not None:
        whole = titled_chart(chart, appearance(), width(), height).plain.count("\n") + 2
        height = min(max(height + rows - whole, _FEWEST_CHART_ROWS), _MOST_CHART_ROWS)
    show_charts([chart], height)


def show_json(data: object) -> None:
    """Print one JSON document."""
    write(json.dumps(data, indent=2, allow_nan=False).encode() + b"\n")


def tell(kind: str, *messages: str) -> None:
    """Print messages on stderr, each after its `kind`. A closed stderr does not stop the work."""
    style = Appearance(ascii=wants_ascii())
    prefix = f"{kind}: " if kind else ""
    with contextlib.suppress(OSError):
        for message in messages:
            line = f"{prefix}{style.text(message)}"
            if _screen.answer and (rows := _terminal_rows(line)):
                _screen.rows += len(rows)
                line = "\n".join(rows)
            print(line, file=sys.stderr, flush=True)


def short_notes(notes: Iterable[str]) -> list[str]:
    """The notes, with one line in place of all those on sources and licences."""
    pointer = "Some inputs are estimates; rebound check SCENARIO lists their sources."
    shown = (pointer if as_message(one).kind == "source" else one for one in notes)
    return list(dict.fromkeys(shown))


def tell_notes(notes: Iterable[str]) -> None:
    """Print a result's notes on stderr, shortened by `short_notes`."""
    tell("note", *short_notes(notes))


def _logger() -> "OnProgress":
    """A progress listener that prints a line at each new stage, and every few seconds."""
    last = 0.0
    stage = ""

    def log(state: "Progress") -> None:
        from rebound_tui.presentation.builders import words

        nonlocal last, stage
        if state.stage != stage or time.monotonic() - last > _LOG_SECONDS:
            last = time.monotonic()
            stage = state.stage
            tell(state.stage, words.progress(state))

    return log


@contextlib.contextmanager
def progress() -> Iterator["OnProgress"]:
    """A progress listener that draws a bar on a terminal, and prints lines anywhere else."""
    from rich import progress as bars

    from rebound_tui.presentation.builders import words

    if not sys.stderr.isatty():
        yield _logger()
        return
    style = appearance()
    columns = [
        bars.TextColumn("{task.description}"),
        bars.BarColumn(24),
        bars.TextColumn("{task.fields[detail]}"),
    ]
    if style.ascii:
        del columns[1]
    with bars.Progress(
        *columns,
        console=console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Starting", detail="")
        yield lambda state: bar.update(
            task,
            description=state.stage,
            completed=state.done,
            total=state.total,
            detail=style.text(words.progress(state)),
        )


def with_exit_codes(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that an error becomes a message and an exit code.

    The code is 2 for bad input, 1 for work that failed, and 130 for an interruption.
    """

    @functools.wraps(command)
    def run(*arguments: Any, **named: Any) -> None:
        _screen.answer = ()
        try:
            with capture_runtime_warnings(functools.partial(tell, "note")), listening(_logger()):
                command(*arguments, **named)
            _keep_answer_in_sight()
        except typer.Exit:  # an answer may come with a failure, such as a cap that is not met
            _keep_answer_in_sight()
            raise
        except InputError as error:
            tell("error", *error.problems)
            raise typer.Exit(2) from None
        except (ReboundError, OSError, MemoryError) as error:
            tell("error", str(error) or "out of memory; use a smaller region or fewer days")
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            tell("", "Interrupted.")
            raise typer.Exit(130) from None

    return run

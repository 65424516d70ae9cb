"""Splitting delimited text into rows, a block at a time."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from simulation.errors import InputError
from simulation.support.parsing import is_date, is_number
from simulation.support.progress import Meter, current_listener

Block = tuple[list[int], list[list[str]]]  # each row's line in the file, and its cells

LOOK_AHEAD = 60  # rows in which the separator and the header must show
LOOK_ACROSS = 400  # the cells of each of those rows that are looked at
_BLOCK_ROWS = 2000
_CHUNK = 1 << 18
_SLOW = 5_000_000  # characters, above which reading reports its progress


@dataclass(frozen=True)
class RegularBlock:
    """Consecutive lines that have the same number of cells, the last one filled, held by column."""

    lines: range
    columns: list[list[str]]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a date."""
    return is_number(cell) or is_date(cell)


def without_blanks(lines: list[int], rows: list[list[str]]) -> Block:
    """A block less its empty rows and comments."""
    kept = [bool("".join(row).strip()) and not row[0].startswith("# ") for row in rows]
    return list(itertools.compress(lines, kept)), list(itertools.compress(rows, kept))


def split(path: Path, text: str) -> tuple[str, Iterator[Block | RegularBlock]]:
    """Find the separator, and split the text into blocks.

    The first rows never come as a `RegularBlock`.
    """
    if '""\n' in text:
        text = re.sub(r'(?m)^""$', "NA", text)  # how an empty cell is saved in a lone column
    if stated := re.match(r'"?sep=(.)"?\n', text, re.I):
        separator = stated[1]
        text = text[stated.end() - 1 :]
        if separator in '"\n':
            raise InputError(
                f"{path}, line 1: {separator!r} cannot separate cells; remove the line"
            )
    else:
        separator = _guess_separator(path, text)
    blocks: Iterator[Block | RegularBlock]
    if '"' in text or separator == " ":
        blocks = _blocks(path, text, separator, _BLOCK_ROWS)
    else:
        blocks = _unquoted(path, text, separator)
    return separator, _with_progress(path, text, blocks) if len(text) > _SLOW else blocks


def _unquoted(path: Path, text: str, separator: str) -> Iterator[Block | RegularBlock]:
    """Split text that has no quotes.

    Regular stretches bypass csv, which is several times slower.
    """
    before = 0
    seen = 0
    for chunk in _chunks(text):
        regular = _regular_block(chunk, separator, before) if seen >= LOOK_AHEAD else None
        if regular:
            yield regular
        else:
            for lines, rows in _blocks(path, chunk, separator, _BLOCK_ROWS, before):
                seen += len(rows)
                yield lines, rows
        before += chunk.count("\n")


def _regular_block(chunk: str, separator: str, before: int) -> RegularBlock | None:
    count = chunk.count("\n")
    if not chunk.endswith("\n") or "# " in chunk:
        return None
    step = chunk.count(separator, 0, chunk.index("\n")) + 2
    # Each line's end becomes a cell, which must then turn up at every step.
    cells = chunk.replace("\n", f"{separator}\n{separator}").split(separator)[:-1]
    if len(cells) != count * step or cells[step - 1 :: step].count("\n") != count:
        return None
    columns = [cells[column::step] for column in range(step - 1)]
    if not all(map(str.strip, columns[-1])):
        return None
    return RegularBlock(range(before + 1, before + count + 1), columns)


def _with_progress(
    path: Path, text: str, blocks: Iterator[Block | RegularBlock]
) -> Iterator[Block | RegularBlock]:
    total = text.count("\n", 0, -1) + 1
    meter = Meter(current_listener(), f"Reading {path.name}", total)
    for block in blocks:
        yield block
        if lines := block.lines if isinstance(block, RegularBlock) else block[0]:
            meter.add(lines[-1] - meter.done)


def _chunks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:end]
        start = end


def _blocks(path: Path, text: str, separator: str, size: int, skipped: int = 0) -> Iterator[Block]:
    """Split text with csv, in blocks of `size` rows. `skipped` counts the lines before the text."""
    # One StringIO of the whole would take four bytes a character.
    source = itertools.chain.from_iterable(map(io.StringIO, _chunks(text)))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    before = skipped
    try:
        while rows := list(itertools.islice(reader, size)):
            lines = list(range(before + 1, skipped + reader.line_num + 1))
            if len(lines) != len(rows):
                spans = [1 + "".join(row).count("\n") for row in rows]
                lines = list(itertools.accumulate(spans[:-1], initial=before + 1))
                # A quote that is never closed takes in the rest of the file, as one cell.
                if (
                    spans[-1] > 2
                    and not text.rstrip().endswith('"')
                    and _runs_to_end_of_file(text, rows[-1])
                ):
                    raise InputError(
                        f"{path}, line {lines[-1]}: has a quote that is not closed; close it"
                    )
            before = skipped + reader.line_num
            yield without_blanks(lines, rows)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {skipped + reader.line_num}: {error}; look for a quote that is not "
            "closed"
        ) from None


def _runs_to_end_of_file(text: str, row: list[str]) -> bool:
    return "\n" in row[-1] and text.endswith(row[-1])


def _guess_separator(path: Path, text: str) -> str:
    for separator in "\t;|, ":
        if separator not in text:
            continue
        blocks = _blocks(path, text, separator, LOOK_AHEAD)
        try:
            rows = itertools.islice((row for _, rows in blocks for row in rows), LOOK_AHEAD)
            sample = [row[:LOOK_ACROSS] for row in rows]
        except InputError:
            continue
        parted = [len(cells) > 1 and any(map(is_value, cells)) for cells in sample]
        whole = [len(cells) == 1 and is_value(cells[0]) for cells in sample]
        if separator == " " and any(is_number(" ".join(cells)) for cells in sample if cells[1:]):
            break
        if sum(parted) > sum(whole) and sum(parted) >= len(sample) / 4:
            return separator
    return ","

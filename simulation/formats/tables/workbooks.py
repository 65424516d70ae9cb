"""The sheets of a workbook, as rows of text."""

import datetime as dt
import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.tables.separators import is_value
from simulation.formats.tables.sheet_marks import Range, SheetMarks, read_marks
from simulation.support.parsing import is_number
from simulation.support.suggestions import listed

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 50_000_000  # from A1 to the last cell, blank ones included
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx, xlsb and ods; xls


@dataclass
class Sheet:
    """A sheet's cells from A1 on, with each merged cell copied over its range."""

    name: str
    rows: list[list[str]]
    merged_numbers: dict[int, list[int]] = field(default_factory=dict)  # copies' lines, by column
    remarks: list[str] = field(default_factory=list)


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as a workbook does."""
    return data.startswith(_SIGNATURES)


def read_sheets(path: Path, data: bytes, wanted: str | None) -> tuple[list[Sheet], list[str]]:
    """The `wanted` sheet, or the visible ones that hold anything; and the names of hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        _check_size(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is None:
            every = book.sheets_metadata
            hidden = [one.name for one in every if one.visible != SheetVisibleEnum.Visible]
            names = [name for name in book.sheet_names if name not in hidden]
        else:
            hidden = []
            names = [name for name in book.sheet_names if name.casefold() == wanted.casefold()]
        sheets = [_read(path, data, book.get_sheet_by_name(name)) for name in names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust is not an Exception
        if "limit exceeded" in str(error):
            raise _too_many_cells(path) from None
        raise InputError(
            f"{path}: is not text, nor a workbook that can be opened; if it is cut short, copy it "
            "again, and if it is an archive or has a password, save the table alone"
        ) from None
    if wanted is not None and not names:
        raise InputError(
            f"{path}: has no sheet {wanted!r}; use one of {', '.join(book.sheet_names)}"
        )
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        hint = "check that it is the right file"
        if hidden:
            hint = f"to read the hidden sheet {listed(hidden)}, name it with rebound import --sheet"
        raise InputError(f"{path}: has no rows of data; {hint}")
    return sheets, hidden


def _check_size(path: Path, data: bytes) -> None:
    if data.startswith(_SIGNATURES[0]):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to {size / 1e6:,.0f} MB; save the table as CSV")


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path}: a sheet spans too many cells, as it does when one stray cell lies far from the "
        "table; delete that cell (Ctrl+End finds it), or save the table alone as CSV"
    )


def _read(path: Path, data: bytes, source: Any) -> Sheet:
    if source.end and (source.end[0] + 1) * (source.end[1] + 1) > MAX_CELLS:
        raise _too_many_cells(path)
    rows = [[_text(cell) for cell in row] for row in source.to_python(skip_empty_area=False)]
    sheet = Sheet(source.name, rows)
    if not rows:
        return sheet
    marks = read_marks(data, source.name)
    if marks is None:
        marks = SheetMarks()
        if any("" in row[1:] and any(map(is_number, row)) for row in rows):
            sheet.remarks.append(
                "in this format a cell with an error, such as #REF!, looks blank; to have them "
                "checked, save it as .xlsx"
            )
    merged = marks.merged or source.merged_cell_ranges or []
    last_row = max((row for row, _ in marks.errors), default=0)
    if last_row < len(rows) + 100_000:  # a formula with no result does not count as a cell
        rows += [[""] * len(rows[0]) for _ in range(len(rows), last_row + 1)]
    for (row, column), text in marks.errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    _fill_merged_cells(sheet, merged)
    for what, hidden in (("rows", marks.hidden_rows), ("columns", marks.hidden_columns)):
        if count := sum(_is_filled(rows, n, what == "rows") for n in hidden):
            sheet.remarks.append(f"its hidden {what} ({count:,}) are read like the others")
    return sheet


def _is_filled(rows: list[list[str]], at: int, is_row: bool) -> bool:
    if is_row:
        return at < len(rows) and any(rows[at])
    return at < len(rows[0]) and any(row[at] for row in rows)


def _fill_merged_cells(sheet: Sheet, merged: list[Range]) -> None:
    """Copy each merged cell over its range, and join a header that takes two rows."""
    rows = sheet.rows
    if not merged:
        return
    # A title is merged across the table, and some columns exist only to be merged into others.
    is_title = [sum(map(bool, row)) < 2 for row in rows]
    filled = {column for row in rows for column, cell in enumerate(row) if cell}
    upper_headers = set()
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]) or not (text := rows[top][left]):
            continue
        columns = [n for n in filled if left <= n <= (left if is_title[top] else right)]
        if len(columns) > 1 and top == bottom:
            upper_headers.add(top)
        for row in range(top, min(bottom + 1, len(rows))):
            for column in columns:
                if (row, column) != (top, left) and any(rows[row]):
                    rows[row][column] = text
                    if is_number(text):
                        sheet.merged_numbers.setdefault(column, []).append(row + 1)
    top = min(upper_headers, default=len(rows))
    if top + 1 < len(rows) and _needs_row_above(rows[top + 1], rows[top]):
        pairs = zip(rows[top], rows[top + 1], strict=True)
        rows[top + 1] = [" ".join(dict.fromkeys(filter(None, pair))) for pair in pairs]
        rows[top] = [""] * len(rows[top])


def _needs_row_above(row: list[str], above: list[str]) -> bool:
    """Whether a row is the lower half of a header: its headings repeat, or some are only above."""
    titles = list(filter(None, row))
    shared = any(upper and lower in ("", upper) for upper, lower in zip(above, row, strict=True))
    return (
        bool(titles) and not any(map(is_value, row)) and (shared or len(set(titles)) < len(titles))
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(cell, dt.datetime):
        return cell.date().isoformat()
    return str(cell).replace("\0", "")

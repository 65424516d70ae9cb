"""What the calamine library does not report of a sheet: errors, and hidden or merged cells.

Rows and columns count from 0.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

Cell = tuple[int, int]
Range = tuple[Cell, Cell]  # its first and last cells

_NO_RESULT = "a formula with no saved result"
_MAX_REPEATS = 20_000  # OpenDocument repeats a blank row or column up to the edge of the sheet
# Parsing a large sheet again is slow, and most have none of these.
_XLSX_SIGNS = re.compile(rb"""t=["']e["']|hidden=["'](1|true)|<(\w+:)?f[ >]""")


@dataclass
class SheetMarks:
    """The text of each broken cell, the hidden rows and columns, and any merged ranges."""

    errors: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merged: list[Range] = field(default_factory=list)


def read_marks(data: bytes, sheet: str) -> SheetMarks | None:
    """The marks of a sheet in an .xlsx or .ods file. None for the binary formats."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _ods_marks(archive.read("content.xml"), sheet)
        if "xl/workbook.xml" not in archive.namelist():
            return None
        part = _xlsx_part(archive, sheet)
        return _xlsx_marks(archive.read(part)) if part in archive.namelist() else None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _elements(xml: bytes) -> Iterator[tuple[str, dict[str, str], "Element"]]:
    """Each element once it is complete, with its name and attributes free of their namespaces."""
    from xml.etree import ElementTree

    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        yield _local(element.tag), _attributes(element), element


def _attributes(element: "Element") -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _xlsx_part(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = _elements(archive.read("xl/workbook.xml"))
    ids = {own.get("name"): own.get("id") for tag, own, _ in sheets if tag == "sheet"}
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"))
    target = {own.get("Id"): own.get("Target", "") for _, own, _ in links}.get(ids.get(sheet), "")
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _xlsx_marks(xml: bytes) -> SheetMarks:
    marks = SheetMarks()
    row = -1
    for tag, own, element in _elements(xml) if _XLSX_SIGNS.search(xml) else ():
        hidden = own.get("hidden") in ("1", "true")
        if tag == "col" and hidden:
            last = min(int(own["max"]), _MAX_REPEATS)
            marks.hidden_columns += range(int(own["min"]) - 1, last)
        elif tag == "row":
            row = int(own.get("r", row + 2)) - 1
            marks.hidden_rows += [row] * hidden
            column = -1
            for cell in element:
                column = _column_number(cell.get("r", "")) if cell.get("r") else column + 1
                parts = {_local(part.tag): part.text for part in cell}
                if cell.get("t") == "e":
                    marks.errors[row, column] = parts.get("v") or "#ERROR!"
                elif "f" in parts and not parts.get("v") and cell.get("t", "n") == "n":
                    marks.errors[row, column] = _NO_RESULT
            element.clear()
    return marks


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods_marks(xml: bytes, sheet: str) -> SheetMarks:
    marks = SheetMarks()
    row = column = 0
    for tag, own, element in _elements(xml):
        hidden = own.get("visibility") in ("collapse", "filter")
        if tag == "table-column":
            count = int(own.get("number-columns-repeated", 1))
            marks.hidden_columns += range(column, column + min(count, _MAX_REPEATS) * hidden)
            column += count
        elif tag == "table-row":
            count = int(own.get("number-rows-repeated", 1))
            marks.hidden_rows += range(row, row + min(count, _MAX_REPEATS) * hidden)
            _mark_ods_cells(marks, row, element)
            row += count
            element.clear()
        elif tag == "table" and own.get("name") == sheet:
            break
        elif tag == "table":
            marks = SheetMarks()
            row = column = 0
    return marks


def _mark_ods_cells(marks: SheetMarks, row: int, cells: "Element") -> None:
    column = 0
    for cell in cells:
        own = _attributes(cell)
        if any(_local(name) == "value-type" and kind == "error" for name, kind in cell.items()):
            marks.errors[row, column] = "".join(cell.itertext()).strip() or "#ERROR!"
        down, across = (int(own.get(f"number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if down * across > 1:
            marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
        column += int(own.get("number-columns-repeated", 1))

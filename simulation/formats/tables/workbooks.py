"""The sheets of a workbook, as rows of text."""

import datetime as dt
import io
import re
import zipfile
from pathlib import Path

from simulation.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx, xlsb and ods; xls


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as a workbook does."""
    return data.startswith(_SIGNATURES)


def read_sheets(path: Path, data: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    """The sheets that hold anything, by name; or only the `wanted` one."""
    from python_calamine import CalamineWorkbook

    try:
        _check_size(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [n for n in book.sheet_names if wanted is None or n.casefold() == wanted.casefold()]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the library's Rust is not an Exception
        raise InputError(
            f"{path}: is not text, nor a workbook that can be opened; if it is cut short, copy it "
            "again, and if it is an archive or has a password, save the table alone"
        ) from None
    if wanted is not None and not names:
        raise InputError(
            f"{path}: has no sheet {wanted!r}; use one of {', '.join(book.sheet_names)}"
        )
    return {
        name: [[_text(cell) for cell in row] for row in rows]
        for name, rows in sheets.items()
        if rows
    }


def _check_size(path: Path, data: bytes) -> None:
    if data.startswith(_SIGNATURES[0]):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to {size / 1e6:,.0f} MB; save the table as CSV")


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(cell, dt.datetime):
        return cell.date().isoformat()
    return str(cell).replace("\0", "")

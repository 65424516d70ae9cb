"""Reading text however it was saved."""

import codecs
import contextlib
import hashlib
import json
import re
import stat
from pathlib import Path
from typing import Any

from simulation.errors import InputError

MAX_FILE_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_readable(path: Path, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse what is missing, not a plain file, or too large, before anything is read."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is not a plain file; name a file")
    if status.st_size > limit:
        raise InputError(
            f"{path}: is {status.st_size / 1e6:,.0f} MB; the limit is {limit / 1e6:,.0f} MB, "
            "so leave out what is not needed"
        )


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text in UTF-8, UTF-16 or Windows-1252, with its line ends made plain."""
    check_readable(path, limit)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check that you may read it") from None
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    head = data[:400]
    if not encodings and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ("utf-8", "cp1252"):
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
            if "\0" not in text and not data.startswith(b"PK\x03\x04"):
                return re.sub(r"\r+\n?", "\n", text)
    raise InputError(f"{path}: is not text, or is cut short; save it again as UTF-8 text (CSV)")


def read_json(path: Path) -> dict[str, Any]:
    """A file that holds one JSON object."""
    try:
        data = json.loads(read_text(path, 20_000_000))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: {error.msg}; mend the JSON, or copy the file again "
            "if it is cut short"
        ) from None
    except (RecursionError, ValueError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"{path}: does not hold a JSON object; check that it is the right file")
    return data


def check_version(path: Path, found: object, supported: int) -> None:
    """Refuse a stored format that this release cannot read."""
    if type(found) is not int or found < 1:
        cause = "is missing" if found is None else f"is {found!r}"
        raise InputError(f"{path}: version {cause}; the file should state version = {supported}")
    if found > supported:
        raise InputError(
            f"{path}: is format version {found}, from a newer Rebound; this one reads up to "
            f"version {supported}, so upgrade it"
        )


def digest(path: Path) -> str:
    """The SHA-256 of a file."""
    check_readable(path, 1 << 62)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

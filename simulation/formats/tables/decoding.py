"""From bytes to text, saying so when the encoding had to be assumed."""

import codecs
import re
from pathlib import Path

from simulation.errors import InputError
from simulation.support.messages import Message

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")  # what surrogateescape makes of a byte that is not UTF-8
_VALID_NON_ASCII = re.compile("[^\0-\x7f\udc80-\udcff]")
_ENCODING_HINT = "name its encoding with region.encoding or rebound import --encoding"


def decode(path: Path, data: bytes, encoding: str | None = None) -> tuple[str, list[Message]]:
    """Text with plain line ends, and notes. `encoding` is for a file that is not Unicode."""
    notes: list[Message] = []
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if b"\0" in data else _not_unicode(path, data, encoding, notes)
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: is not text, or is cut short; save it again as UTF-8 text (CSV)")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text, notes


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) <= len(head) // 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _not_unicode(path: Path, data: bytes, encoding: str | None, notes: list[Message]) -> str:
    if encoding is None:
        text = data.decode("utf-8", "surrogateescape")
        strays = len(_STRAY.findall(text))
        if len(_VALID_NON_ASCII.findall(text)) >= strays:
            line = text.count("\n", 0, next(_STRAY.finditer(text)).start()) + 1
            remark = f"is UTF-8 but for {strays:,} stray bytes, which are shown as \ufffd"
            notes.append(Message(f"{path.name}, line {line}: {remark}.", "stray_bytes"))
            return _STRAY.sub("\ufffd", text)
        remark = f"is not UTF-8, and is read as Windows-1252; if names look wrong, {_ENCODING_HINT}"
        notes.append(Message(f"{path.name}: {remark}.", "assumed_encoding"))
    try:
        return data.decode(encoding or "cp1252")
    except UnicodeError:
        raise InputError(
            f"{path}: is not text in UTF-8 or {encoding or 'Windows-1252'}; save it as UTF-8, "
            f"or {_ENCODING_HINT}"
        ) from None

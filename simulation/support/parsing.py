"""Numbers and dates as people type them. Failures are ValueErrors with a hint in the message."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection
from typing import Literal

Mark = Literal[".", ","]
Order = Literal["day first", "month first", "year first"]

_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)", re.I | re.A)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(_\d{2,3})*_\d{3}(\.\d*)?")
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:T|,?\s+)\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?\s*([ap]m)?\s*(z|utc|[+-][\d:]+)?$", re.I
)
_SHORT_DATE = re.compile(r"(\d\d)([-/.])(\d\d)\2(\d\d)")
_FRACTION = re.compile(r"\s*(\d+(?:\.\d+)?)\s*/\s*(\d+(?:\.\d+)?)\s*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)


def fold(name: str) -> str:
    """A name without its letter case, spacing or punctuation between words."""
    return re.sub(r"[\s_.\-]+", "", unicodedata.normalize("NFKC", name).casefold())


def _normalised(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    return _THOUSANDS_SPACE.sub("", text)


def decimal_mark(text: str) -> Mark | None:
    """The decimal mark that a number shows, or None: 1,5 shows it, and 1,500 is ambiguous."""
    text = _normalised(text).removesuffix("%").strip()
    marks = re.findall(r"[.,]", text)
    if not marks or _AMBIGUOUS.fullmatch(text):
        return None
    repeated = len(marks) > 1 and len(set(marks)) == 1
    mark: Mark = "." if (marks[-1] == ".") != repeated else ","
    return mark if _read_number(text, mark) is not None else None


def _read_number(text: str, mark: Mark) -> float | None:
    text = text.replace("," if mark == "." else ".", "_").replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text) else None


def parse_number(text: str, mark: Mark | None = None) -> float:
    """Read 0.3, 0,3, 30% or 1 234 567. With no `mark`, 1.234 and 1,234 are ambiguous."""
    body = _normalised(text)
    percent = body.endswith("%")
    body = body.removesuffix("%").strip()
    if mark is None and _AMBIGUOUS.fullmatch(body):
        whole = re.sub(r"[.,]", "", body)
        decimal = body.replace(",", ".") + "0"
        raise ValueError(f"{text!r} is ambiguous; write {whole} or {decimal}")
    value = _read_number(body, mark or decimal_mark(body) or ".")
    if value is None:
        raise ValueError(f"{text!r} is not a number; write one like 1234{mark or '.'}5")
    return float(f"{value / 100:.15g}") if percent else value


def parse_typed_number(text: str) -> float:
    """Read a number from a flag or a form, where a lone point is always the decimal mark.

    A fraction such as 1/16 is read too.
    """
    if fraction := _FRACTION.fullmatch(text):
        if float(fraction[2]) == 0:
            raise ValueError(f"{text!r} divides by zero; write a fraction like 1/16")
        return float(fraction[1]) / float(fraction[2])
    return parse_number(text, "." if text.count(".") == 1 and "," not in text else None)


def is_fraction(text: str) -> bool:
    """Whether the text is like 1/16, which only a typed number may be."""
    return bool(_FRACTION.fullmatch(text))


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    body = _normalised(text).removesuffix("%").strip()
    return _read_number(body, ".") is not None or _read_number(body, ",") is not None


def _readings(text: str) -> dict[Order, dt.date]:
    """Every valid reading of a date, by the order that it assumes."""
    body = _WEEKDAY.sub("", _CLOCK.sub("", unicodedata.normalize("NFKC", text).strip()))
    body = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", body.lower())
    body = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", body)
    parts = re.findall(r"[0-9]+|[a-z]+", body)
    if len(parts) != 3 or any(len(part) > 9 for part in parts):
        return {}
    words = [part for part in parts if part.isalpha()]
    if words:
        months = [n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(words[0])]
        if len(words) > 1 or len(words[0]) < 3 or not months:
            return {}
        first, last = (part for part in parts if part.isdigit())
        year, day = (first, last) if len(first) == 4 else (last, first)
        day_first = month_first = (year, str(months[0]), day)
    elif len(parts[0]) == 4:
        day_first = month_first = (parts[0], parts[1], parts[2])
    else:
        day_first = (parts[2], parts[1], parts[0])
        month_first = (parts[2], parts[0], parts[1])
        if body.count(".") == 2:  # nobody writes the month first with points
            month_first = day_first
    found: dict[Order, dt.date] = {}
    options: dict[Order, tuple[str, str, str]] = {
        "day first": day_first,
        "month first": month_first,
    }
    for order, (year, month, day) in options.items():
        if len(year) in (2, 4):
            try:
                full_year = dt.datetime.strptime(year, "%y" if len(year) == 2 else "%Y").year
                found[order] = dt.date(full_year, int(month), int(day))
            except ValueError:
                continue
    return found


def is_date(text: str) -> bool:
    """Whether the text is a date in some order."""
    return bool(_readings(text) or _year_first(text))


def _year_first(text: str) -> dt.date | None:
    """A date like 25-02-10 read with the year first, or None if it cannot be."""
    found = _SHORT_DATE.fullmatch(_CLOCK.sub("", text.strip()))
    if found is None:
        return None
    try:
        return dt.datetime.strptime(found.expand(r"\1 \3 \4"), "%y %m %d").date()
    except ValueError:
        return None


def date_order(texts: Collection[str]) -> Order | None:
    """The order of day, month and year that these dates show, as 13/04/2021 does; or None.

    Where the year has two digits, it could come first or last. The wrong reading scatters a series
    over decades, so the one that keeps the dates together is taken. Raises ValueError if neither
    clearly does.
    """
    order = next((next(iter(found)) for found in map(_readings, texts) if len(found) == 1), None)
    if not texts or not all(map(_year_first, texts)):
        return order
    first = [date for text in texts if (date := _year_first(text))]
    last = [date for text in texts if (date := _readings(text).get(order or "day first"))]
    if first == last or (len(last) == len(first) and _span_days(last) < _span_days(first)):
        return order
    if len(last) < len(first) or (len(first) >= 8 and 10 * _span_days(first) < _span_days(last)):
        return "year first"
    raise ValueError(
        f"{next(iter(texts))!r} is ambiguous; write the year in full, as {first[0]} or {last[0]}"
    )


def _span_days(dates: list[dt.date]) -> int:
    return (max(dates) - min(dates)).days


def parse_date(text: str, order: Order | None = None) -> dt.date:
    """Read 2021-04-03, 3 Apr 2021, 03/04/2021 and the like."""
    found = _readings(text)
    if (order == "year first" or "-" in text) and (date := _year_first(text)):
        found["year first"] = date
    if order is not None:
        found = {order: found[order]} if order in found else {}
    dates = sorted(set(found.values()))
    if not dates:
        like_the_rest = f" with the {order}, like the others" if order else ""
        raise ValueError(f"{text!r} is not a date{like_the_rest}; write one like 2021-11-30")
    if len(dates) > 1:
        raise ValueError(f"{text!r} is ambiguous; write {' or '.join(map(str, dates))}")
    return dates[0]

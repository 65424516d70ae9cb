"""Shortening an answer to the rows that a small screen can spare."""

import dataclasses
import itertools
import re
from collections.abc import Callable

from rebound_tui.presentation.descriptions.words import Answer, Phrase, Span, Verdict, answer

# The lines that may go altogether, as the assessment and When already have their conclusions.
_DETAILS = ("Yearly", "Alone", "Lifted")
_FULL_STOP = re.compile(r"\.(?= +\S)")


def shortened(whole: Answer, most: int, rows: Callable[[Answer], int], hint: Phrase) -> Answer:
    """As much of an answer as fits in the `most` rows, with a `hint` of where the rest is.

    The verdicts and When keep their openings, even if those take more rows. A line that the reader
    asked for, or that may change their mind, such as Stress or Later, stays whole.
    """
    openings = [
        dataclasses.replace(line, phrases=tuple(map(_opening, line.phrases)))
        if line.role or line.badge in ("When", *_DETAILS)
        else line
        for line in whole.lines
    ]
    kept = {n: line for n, line in enumerate(openings) if line.badge not in _DETAILS}

    def with_hint(lines: dict[int, Verdict]) -> Answer:
        *first, last = (lines[number] for number in sorted(lines))
        return answer(*first, dataclasses.replace(last, phrases=(*last.phrases, hint)))

    if rows(with_hint(kept)) >= rows(whole):
        return whole
    for number, line in (*enumerate(openings), *reversed(list(enumerate(whole.lines)))):
        if kept.get(number) != line and rows(with_hint(kept | {number: line})) <= most:
            kept[number] = line
    return with_hint(kept)


def _opening(words: Phrase) -> Phrase:
    """A phrase's first sentence, or all up to the one with its advice, which is in bold.

    Remarks such as "Refining…" stay.
    """
    starts = [0, *itertools.accumulate(len(span.text) for span in words.spans)]
    placed = list(zip(starts, words.spans, strict=False))
    advice = next((start for start, span in placed if span.strong), 0)
    if (stop := _FULL_STOP.search(words.plain, advice)) is None:
        return words
    return Phrase(
        tuple(
            span
            if span.role == "axis"
            else Span(span.text[: stop.end() - at], span.role, span.strong)
            for at, span in placed
            if at < stop.end() or span.role == "axis"
        )
    )

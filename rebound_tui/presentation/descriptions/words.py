"""Text as data, apart from how it is styled: spans, phrases, verdicts and answers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Span:
    """A piece of plain text, never markup. Its `role`, such as good or warn, sets its colour."""

    text: str
    role: str = ""
    strong: bool = False


@dataclass(frozen=True)
class Phrase:
    """Spans that are read together."""

    spans: tuple[Span, ...]

    @property
    def plain(self) -> str:
        """The text without its roles."""
        return "".join(span.text for span in self.spans)

    @property
    def warns(self) -> bool:
        """Whether the phrase is a brief warning, which begins with an exclamation mark."""
        return self.spans[0].text.startswith("! ")


def phrase(*parts: str | Span) -> Phrase:
    """Make a phrase. A plain string becomes a span with no role."""
    return Phrase(tuple(Span(part) if isinstance(part, str) else part for part in parts))


@dataclass(frozen=True)
class Verdict:
    """One line of an answer: a badge of a word or two, and the phrases that support it.

    With no `role`, the badge is shown as a plain label.
    """

    badge: str
    role: str
    phrases: tuple[Phrase, ...]

    @property
    def plain(self) -> str:
        """The verdict as one line of plain text."""
        return f" {self.badge}  " + " · ".join(one.plain for one in self.phrases)


def verdict(badge: str, role: str, *phrases: str | Phrase) -> Verdict:
    """Make a verdict. A plain string becomes a phrase with no role."""
    return Verdict(badge, role, tuple(phrase(p) if isinstance(p, str) else p for p in phrases))


def labelled(label: str, *parts: str | Span) -> Verdict:
    """A line of an answer that has a plain label, such as When, in place of a badge."""
    return Verdict(label, "", (phrase(*parts),))


@dataclass(frozen=True)
class Answer:
    """The lines that answer a question, with the most important first."""

    lines: tuple[Verdict, ...]

    @property
    def plain(self) -> str:
        """The answer as plain text, with a line for each verdict."""
        return "\n".join(line.plain for line in self.lines)

    def without_warnings(self) -> "Answer":
        """The answer without its brief warnings, for a place that gives them in full."""
        return Answer(
            tuple(
                Verdict(line.badge, line.role, (first, *(one for one in rest if not one.warns)))
                for line in self.lines
                for first, *rest in [line.phrases]
            )
        )


def answer(*lines: Verdict | None) -> Answer:
    """Make an answer, leaving out any line that is None."""
    return Answer(tuple(line for line in lines if line))

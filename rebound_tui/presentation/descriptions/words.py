"""What is said, apart from how it is set."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Span:
    """A stretch of text, never markup. Its role is one of a chart's, such as good, bad or warn."""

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
        """Whether it is a warning."""
        return self.spans[0].text.startswith("! ")


def phrase(*parts: str | Span) -> Phrase:
    """A phrase in which bare strings have no role."""
    return Phrase(tuple(Span(part) if isinstance(part, str) else part for part in parts))


@dataclass(frozen=True)
class Verdict:
    """A finding in a word or two, and the phrases that back it. A mere label has no role."""

    badge: str
    role: str
    phrases: tuple[Phrase, ...]

    @property
    def plain(self) -> str:
        """One line, without roles."""
        return f" {self.badge}  " + " · ".join(one.plain for one in self.phrases)


def verdict(badge: str, role: str, *phrases: str | Phrase) -> Verdict:
    """A verdict in which bare strings have no role."""
    return Verdict(badge, role, tuple(phrase(p) if isinstance(p, str) else p for p in phrases))


def labelled(label: str, *parts: str | Span) -> Verdict:
    """A line of an answer that has a plain label, such as When, in place of a badge."""
    return Verdict(label, "", (phrase(*parts),))


@dataclass(frozen=True)
class Answer:
    """The lines that answer a question, the weightiest first."""

    lines: tuple[Verdict, ...]

    @property
    def plain(self) -> str:
        """Its lines, without roles."""
        return "\n".join(line.plain for line in self.lines)

    def without_warnings(self) -> "Answer":
        """The same lines without their brief warnings, for where those are given in full."""
        return Answer(
            tuple(
                Verdict(line.badge, line.role, (first, *(one for one in rest if not one.warns)))
                for line in self.lines
                for first, *rest in [line.phrases]
            )
        )


def answer(*lines: Verdict | None) -> Answer:
    """An answer of the lines that there are."""
    return Answer(tuple(line for line in lines if line))

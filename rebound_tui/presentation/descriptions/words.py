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
        return self.spans[0].role == "warn"


def phrase(*parts: str | Span) -> Phrase:
    """A phrase in which bare strings have no role."""
    return Phrase(tuple(Span(part) if isinstance(part, str) else part for part in parts))


@dataclass(frozen=True)
class Verdict:
    """An answer in a word or two, and the phrases that back it."""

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

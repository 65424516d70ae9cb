"""What the backend says: text for people, with a kind and fields for programs."""

from typing import Any, Self


class Message(str):
    """A note, a warning or a problem. It is its own text, so it prints and serialises as such.

    Code that reacts to a message reads its `kind` and `fields`, never its words.
    """

    kind: str
    fields: dict[str, Any]

    def __new__(cls, text: str, kind: str = "other", **fields: Any) -> Self:
        message = super().__new__(cls, text)
        message.kind = kind
        message.fields = fields
        return message


def as_message(text: str) -> Message:
    """Any text as a message; one that has a kind keeps it."""
    return text if isinstance(text, Message) else Message(text)


def problem(place: object, cause: str, kind: str = "invalid", **fields: Any) -> Message:
    """What is wrong with one file or field, kept apart so that a form can mark the field."""
    return Message(f"{place}: {cause}", kind, place=str(place), cause=str(cause), **fields)


def kind_of(error: BaseException | None) -> str:
    """The kind of the message that an exception was raised with."""
    first = error.args[0] if error and error.args else None
    return first.kind if isinstance(first, Message) else "invalid"

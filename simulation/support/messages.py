"""What the backend says: text for people, with a kind and fields for programs."""

from typing import Self, Unpack

from simulation.support.notices.kinds import Details, Fields, MessageKind


class Message(str):
    """A note, a warning or a problem. It is its own text, so it prints and serialises as such.

    Code that reacts to a message reads its `kind` and `fields`, never its words.
    """

    kind: MessageKind
    fields: Fields

    def __new__(cls, text: str, kind: MessageKind = "other", **fields: Unpack[Fields]) -> Self:
        message = super().__new__(cls, text)
        message.kind = kind
        message.fields = fields
        return message


def as_message(text: str) -> Message:
    """Any text as a message; one that has a kind keeps it."""
    return text if isinstance(text, Message) else Message(text)


def problem(
    place: object, cause: str, kind: MessageKind = "invalid", **fields: Unpack[Details]
) -> Message:
    """What is wrong with one file or field, kept apart so that a form can mark the field."""
    return Message(f"{place}: {cause}", kind, place=str(place), cause=str(cause), **fields)


def kind_of(error: BaseException | None) -> MessageKind:
    """The kind of the message that an exception was raised with."""
    first = error.args[0] if error and error.args else None
    return first.kind if isinstance(first, Message) else "invalid"

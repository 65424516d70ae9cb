"""The errors that Rebound raises on purpose. Their messages are meant for the user."""

from simulation.support.messages import Message, as_message


class ReboundError(Exception):
    """The work broke: a full disk, a lost worker, an integrator that gave up."""


class InputError(ReboundError):
    """The input is wrong. Each of `problems` names a file or field, the cause and the mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = tuple(map(as_message, problems))

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, place: object) -> "InputError":
        """The same problems, said to be in `place`."""
        return InputError(
            *(Message(f"{place}: {one}", one.kind, **one.fields) for one in self.problems)
        )


class Cancelled(ReboundError):
    """The caller asked for the work to stop."""

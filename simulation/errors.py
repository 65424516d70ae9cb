"""The errors that Rebound raises on purpose. Their messages are meant for the user."""

from simulation.support.messages import Message, as_message


class ReboundError(Exception):
    """The work broke: a full disk, a lost worker, an integrator that gave up.

    Args:
        message: The cause and the hint.

    Example:
        >>> issubclass(simulation.InputError, simulation.ReboundError)
        True
    """


class InputError(ReboundError):
    """The input is wrong.

    Attributes:
        problems: A text for each, naming the file or field, the cause and the hint.

    Example:
        >>> try:
        ...     simulation.load_scenario("spian")
        ... except simulation.InputError as error:
        ...     print(error.problems[0])
        spian: no such preset or file; did you mean spain?
    """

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
    """The caller asked for the work to stop.

    Args:
        message: What was stopped.

    Example:
        >>> import threading
        >>> stop = threading.Event()
        >>> stop.set()
        >>> simulation.optimize(simulation.load_scenario("sirs"), cancel=stop)
        Traceback (most recent call last):
        simulation.errors.Cancelled: cancelled
    """

"""What a check reports."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["ok", "warn", "fail"]


@dataclass(frozen=True)
class Finding:
    """The answer to one question of a check.

    Attributes:
        name: What was checked.
        status: ok, warn or fail.
        detail: The answer in words.
        value: Its figure, if it has one.

    Example:
        >>> simulation.check_scenario(simulation.load_scenario("sirs"))[0].status
        'ok'
    """

    name: str
    status: Status
    detail: str
    value: float | None = None


def within(name: str, error: float, tolerance: float, what: str) -> Finding:
    """A finding that passes if an error is within its tolerance. NaN fails."""
    status: Status = "ok" if error <= tolerance else "fail"
    return Finding(
        name,
        status,
        f"{what}: off by {error:.1e} (limit {tolerance:.0e})",
        None if error != error else error,
    )

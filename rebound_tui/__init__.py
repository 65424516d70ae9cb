"""The Rebound app and commands. `report` is public; for all else, import `simulation`."""

TYPE_CHECKING = False  # importing it from typing would take ten times as long as all the rest
if TYPE_CHECKING:
    from rebound_tui.presentation.notebook import Page

__all__ = ["report"]


def report(result: object) -> "Page":
    """The HTML report of a result: the page that its command writes with `--out FILE.html`.

    Args:
        result: A `Result`, `Timing`, `SideBySide`, `Sweep`, `Optimum`, `Ensemble`, `Fit`,
            `Uncertainty` or `UncertainFront` from `simulation`.

    Returns:
        A page that shows itself in a notebook, and has `save(path)`.

    Raises:
        InputError: If there is no report for such a result.
    """
    from rebound_tui.presentation.notebook import page_of  # every command imports this package

    return page_of(result)

"""The entry point of `rebound` and of `python -m rebound_tui`."""

import os

_LONG_RUN_DAYS = 4_000  # with shorter runs, a command gains less from numba than it waits for it


def main() -> None:
    """Run the command line."""
    # Otherwise pydantic looks for plugins in every installed package, which delays the start.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    try:
        from simulation.support.collector import collect_seldom
        from simulation.support.engines import compile_runs_from

        collect_seldom()
        compile_runs_from(_LONG_RUN_DAYS)
        from rebound_tui.cli import app

        app(prog_name="rebound")
    except KeyboardInterrupt:  # before a command has begun; after that, it answers for itself
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()

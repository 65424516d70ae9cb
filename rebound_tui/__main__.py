"""The entry point of `rebound` and of `python -m rebound_tui`."""


def main() -> None:
    """Run the command line."""
    try:
        from simulation.support.collector import collect_seldom

        collect_seldom()
        from rebound_tui.cli import app

        app(prog_name="rebound")
    except KeyboardInterrupt:  # before a command has begun; after that, it answers for itself
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()

"""`python -m rebound_tui` is the `rebound` command."""

from rebound_tui.cli import main

if __name__ == "__main__":
    main()

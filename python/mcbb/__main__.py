"""The `mcbb` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and returns its exit code."""
    # The command handles Ctrl-C itself; Python's handler would hide it until the end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["mcbb", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

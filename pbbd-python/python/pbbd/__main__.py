"""The command ``pbbd``."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line with the arguments of this process."""
    # The command saves its run on Ctrl-C, unless it finds another handler in place.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["pbbd", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

"""The `iesim` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would wait until the command has returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # An FMU made of Python must not print into the JSON.
    sys.stdout = sys.stderr
    sys.exit(_native.main(["iesim", *sys.argv[1:]]))


if __name__ == "__main__":
    main()

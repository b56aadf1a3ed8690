"""Let Ctrl-C end the command quietly while NumPy, SciPy and networkx still load."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130


@contextmanager
def quiet_if_command() -> Iterator[None]:
    """Exit at once on Ctrl-C, if the process is the ``canonz`` command.

    Catching KeyboardInterrupt would not do: compiled modules turn it into other errors.
    """
    usual = signal.default_int_handler
    if not _is_command() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return
    signal.signal(signal.SIGINT, _leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _is_command() -> bool:
    """Whether Python was started to run the `canonz` command."""
    program = os.path.basename(sys.argv[0]) if sys.argv else ""
    if program == "-m":  # as it is until Python has found the module
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "canonz_nx"
    if program == "__main__.py":
        return os.path.basename(os.path.dirname(sys.argv[0])) == "canonz_nx"
    return program in ("canonz", "canonz.exe")


def _leave(*_: object) -> None:
    os.write(2, b"canonz: interrupted\n")
    os._exit(INTERRUPTED)

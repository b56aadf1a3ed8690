"""The ``canonz`` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._support.startup import INTERRUPTED, quiet_if_command

with quiet_if_command():
    from .._text.report import printable
    from ._arguments import UsageError, parse_arguments
    from ._run import run

__all__ = ["main"]

_FAILED, _MISUSED, _READER_GONE = 1, 2, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = _show_notice
            words = list(sys.argv[1:] if argv is None else argv)
            run(parse_arguments(words), words)
    except UsageError as error:
        _say(f"error: {error} (see canonz --help)")
        return _MISUSED
    except BrokenPipeError:
        # Python would complain again when it flushes the stream at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _READER_GONE
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        _say(f"error: {str(error) or type(error).__name__}")
        return _FAILED
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    return 0


def _show_notice(message: Warning | str, *_: Any, **__: Any) -> None:
    _say(f"notice: {message}")


def _say(text: str) -> None:
    print(f"canonz: {printable(' '.join(text.splitlines()))}", file=sys.stderr)

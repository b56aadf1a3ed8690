"""A file's bytes, the limits on its size, and the messages that speak of it."""

import io
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._support.checks import some, warn

Cures = dict[str, dict[str, Any]]  # what a file may be, and the options that say so

MAX_BYTES = 2**30
MAX_ITEMS = 50_000_000  # lines, tags or entries: tiny ones cost more than their bytes
MAX_DECLARED = 10_000_000  # nodes, since one short line can declare them all


class FileNotice(UserWarning):
    """Something was assumed, changed or left out in reading or writing a file."""


@dataclass(frozen=True)
class Source:
    """A file in memory, unpacked."""

    path: Path
    data: bytes = b""
    encoding: str = "utf-8"
    extension: str = ""  # of the file inside any packing, in lower case
    unit: str = "line"  # what messages count

    def lines(self) -> io.TextIOWrapper:
        """The text, from its start, with line ends as they are."""
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")

    def text(self, most: int = -1) -> str:
        """The text, with every line end as a line feed."""
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding)
        return stream.read(most).lstrip("\ufeff")

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._about(message, line))

    def doubt(self, message: str, cures: Cures, line: int | None = None) -> "Doubt":
        return Doubt(self, self._about(message, line), cures)

    def notice(self, message: str, line: int | None = None) -> None:
        warn(self._about(message, line), FileNotice)

    def offer(self, **options: Any) -> str:
        """Options, ready to be typed in Python or on the command line."""
        flags = " ".join(_flag(name, value) for name, value in options.items())
        return f"{as_arguments(options)} ({flags})"

    def check_size(self, n_bytes: int = 0, n_items: int = 0) -> None:
        if n_bytes > MAX_BYTES or n_items > MAX_ITEMS:
            raise self.error(
                f"past the size limit of {MAX_BYTES / 2**30:g} GiB and {MAX_ITEMS:,} "
                "lines, tags or entries, once unpacked. Read a part of it."
            )

    def refuse_options(self, names: list[str], kind: str) -> None:
        for name in names:
            flag = name.replace("_", "-")
            raise self.error(f"{name} (--{flag}) does not apply to {kind} files.")

    def check_declared(self, n_nodes: int, line: int | None = None) -> None:
        if n_nodes > MAX_DECLARED:
            raise self.error(
                f"past the size limit of {MAX_DECLARED:,} declared nodes. "
                "Save the network as a list of edges.",
                line,
            )

    def choose(self, names: list[str], part: str | None, kind: str) -> str:
        """The sheet, array or relation that the user named, or else the only one."""
        if not names:
            raise self.error(f"there are no {kind} with data.")
        if part in names or (part is None and len(names) == 1):
            return names[0] if part is None else part
        raise self.error(
            f"the {kind} are {some(names, 10)}. Choose one, as in "
            f"{self.offer(part=names[0])}."
        )

    def place(self, line: int | None) -> str:
        return f"{self.path}, {self.unit} {line}" if line else str(self.path)

    def _about(self, message: str, line: int | None) -> str:
        return " ".join(f"{self.place(line)}: {message}".splitlines())


class Doubt(ValueError):
    """A refusal with cures, which can be tried before they are offered."""

    def __init__(self, source: Source, reason: str, cures: Cures) -> None:
        self.source, self.reason, self.cures = source, reason, cures
        super().__init__(self.offering(cures))

    def offering(self, cures: Cures) -> str:
        offer = self.source.offer
        parts = [f"For {case}, pass {offer(**cure)}." for case, cure in cures.items()]
        return " ".join([self.reason, *parts])


def shown(text: str) -> str:
    """Quote a piece of a file, short enough for a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_arguments(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _flag(name: str, value: Any) -> str:
    name = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
    return f"--{name} {shlex.quote(text)}"

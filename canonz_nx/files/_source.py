"""A file's bytes, the limits on its size, and the messages that speak of it."""

import io
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from .._support.checks import silenced, some, warn

Read = TypeVar("Read")
Cures = dict[str, dict[str, Any]]  # what a file may be, and the options that say so

MAX_BYTES = 2**30
MAX_ITEMS = 50_000_000  # lines, tags or entries: tiny ones cost more than their bytes
MAX_DECLARED = 10_000_000  # nodes, since one short line can declare them all
_MOST_TRIES = 8  # of cures, each of which reads the table again
_NEGATIVE = re.compile(r"-\d*(\.\d+)?")  # which argparse takes as a value


class FileNotice(UserWarning):
    """Something was assumed, changed or left out in reading or writing a file."""


@dataclass(frozen=True)
class Source:
    """A file in memory, unpacked. Once it is decoded, any text is UTF-8."""

    path: Path
    data: bytes = b""
    extension: str = ""  # of the file inside any packing, in lower case
    unit: str = "line"  # what messages count
    reader: str = ""  # the function that takes the options, if it is not the caller

    def lines(self) -> io.TextIOWrapper:
        """The text, from its start, with line ends as they are."""
        return io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="")

    def text(self, most: int = -1) -> str:
        """The text, with every line end as a line feed."""
        return io.TextIOWrapper(io.BytesIO(self.data), "utf-8").read(most)

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._about(message, line))

    def doubt(self, message: str, cures: Cures, line: int | None = None) -> ValueError:
        if not cures:
            return self.error(message, line)
        return Doubt(self, self._about(message, line), cures)

    def notice(self, message: str, line: int | None = None) -> None:
        warn(self._about(message, line), FileNotice)

    def offer(self, **options: Any) -> str:
        """Options, ready to be typed in Python or on the command line."""
        flags = " ".join(_flag(name, value) for name, value in options.items())
        if self.reader:
            return f"{self.reader}(path, {as_arguments(options)}) ({flags})"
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


def with_working_cures(read: Callable[[Any], Read], options: Any) -> Read:
    """Call `read(options)`. If it raises a `Doubt`, offer only the cures that work.

    A cure that only raises the next doubt is offered with the cures for that.
    """
    try:
        return read(options)
    except Doubt as raised:
        doubt = raised
    working: Cures = {}
    waiting, obstacle = list(doubt.cures.items()), ""
    for _ in range(_MOST_TRIES):
        if not waiting:
            break
        case, cure = waiting.pop(0)
        try:
            with silenced():
                read(replace(options, **cure))
        except Doubt as further:
            waiting[:0] = [
                (f"{case}, and {then}", cure | more)
                for then, more in further.cures.items()
                if cure | more != cure
            ]
        except ValueError as error:
            cause = str(error).removeprefix(doubt.source.place(None)).lstrip(",: ")
            obstacle = obstacle or f" As {case}, it fails: {cause}"
        else:
            working[case] = cure
    raise ValueError(doubt.offering(working) + ("" if working else obstacle))


def shown(text: str) -> str:
    """Quote a piece of a file, short enough for a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_arguments(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _flag(name: str, value: Any) -> str:
    """An option of this `name` and `value`, as it is typed on the command line."""
    name = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    if name == "missing" and isinstance(value, tuple):  # a mark may hold a comma
        return " ".join(_flag(name, mark) for mark in value)
    if isinstance(value, dict):
        value = tuple(f"{word}={number}" for word, number in value.items())
    text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
    looks_like_a_flag = text.startswith("-") and not _NEGATIVE.fullmatch(text)
    return f"--{name}{'=' if looks_like_a_flag else ' '}{shlex.quote(text)}"

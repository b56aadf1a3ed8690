"""A file's bytes, within the size limit, and the messages that speak of it."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .._support.checks import warn

FilePath = str | os.PathLike[str]

MAX_BYTES = 2**30
MAX_ITEMS = 50_000_000  # lines or XML tags: tiny ones cost far more than their bytes
_CHUNK = 2**20
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive. Save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"BZh91AY": "compressed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz. Unpack it, or use gzip",
    b"\x1f\x8b": "compressed twice. Unpack it",
}


class FileNotice(UserWarning):
    """Something was assumed, changed or left out in reading or writing a file."""


@dataclass(frozen=True)
class Source:
    """A file in memory, unpacked."""

    path: Path
    data: bytes = b""
    encoding: str = "utf-8"

    def lines(self) -> io.TextIOWrapper:
        """The text, from its start, with line ends as they are."""
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")

    def text(self, most: int = -1) -> str:
        """The text, with every line end as a line feed."""
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding)
        return stream.read(most).lstrip("\ufeff")

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._about(message, line))

    def notice(self, message: str, line: int | None = None) -> None:
        warn(self._about(message, line), FileNotice)

    def _about(self, message: str, line: int | None) -> str:
        place = f"{self.path}, line {line}" if line else self.path
        return " ".join(f"{place}: {message}".splitlines())


def shown(text: str) -> str:
    """Quote a piece of a file, short enough for a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def load(path: FilePath) -> Source:
    """Read a file, and unpack it if it is gzipped, whatever its name."""
    source = Source(Path(path).expanduser())
    try:
        with source.path.open("rb") as file:
            _check_size(source, os.fstat(file.fileno()).st_size, 0)
            data = b"".join(_chunks(source, file))
        if data.startswith(b"\x1f\x8b"):
            # A pass that keeps nothing, since gzip's own record of the size can lie.
            for _ in _chunks(source, gzip.GzipFile(fileobj=io.BytesIO(data))):
                pass
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise source.error("the gzip data is damaged or cut short.") from None
    except OSError as error:
        raise type(error)(f"Cannot read {source.path}: {error.strerror}.") from None
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise source.error(f"the file is {kind}.")
    return Source(source.path, data)


def _chunks(source: Source, file: io.BufferedIOBase) -> Iterator[bytes]:
    n_bytes = n_items = 0
    while chunk := file.read(_CHUNK):
        n_bytes += len(chunk)
        n_items += max(map(chunk.count, (b"\n", b"\r", b"<")))
        _check_size(source, n_bytes, n_items)
        yield chunk


def _check_size(source: Source, n_bytes: int, n_items: int) -> None:
    if n_bytes > MAX_BYTES or n_items > MAX_ITEMS:
        raise source.error(
            f"the file is past the size limit of {MAX_BYTES / 2**30:g} GiB and "
            f"{MAX_ITEMS:,} lines or XML tags, once unpacked. Read a part of it."
        )

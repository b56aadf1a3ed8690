"""Get a file's bytes and its text from the standard library, within the size limit."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .._support.atomic import FilePath
from .._support.checks import some
from ._source import Source, shown

# What the sheets of a workbook, or the files of an archive, are usually called.
EDGE_PARTS, NODE_PARTS = ("edges", "links"), ("nodes", "vertices")

_CHUNK = 2**20
_OPENERS: dict[str, Callable[[Any], Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|meta\.|(readme|licen[cs]e)(?![a-z]|.*\.(csv|tsv|xlsx)))",
    re.IGNORECASE,
)
# RuntimeError is for a password, or an unknown method.
_DAMAGE = (EOFError, OSError, OverflowError, RuntimeError, ValueError)
_BAD_PACKING = (lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")


def load(path: FilePath, usual: tuple[str, ...] = EDGE_PARTS) -> Source:
    """Read a file, and unpack it as its suffixes say.

    Of an archive with several files, the one with a `usual` name is taken.
    """
    source = Source(Path(path).expanduser())
    try:
        source.check_size(source.path.stat().st_size)
        with source.path.open("rb") as file:
            data = b"".join(_within_limit(source, file))
    except OSError as error:
        raise type(error)(f"Cannot read {source.path}: {error.strerror}.") from None
    name = PurePosixPath(re.sub(r"\.tgz$", ".tar.gz", source.path.name.lower()))
    source, name = _decompressed(replace(source, data=data), name)
    if name.suffix in (".zip", ".tar"):
        take = _from_zip if name.suffix == ".zip" else _from_tar
        data, member = take(source, usual)
        name = PurePosixPath(member.lower())
        source, name = _decompressed(replace(source, data=data), name)
    return replace(source, extension=name.suffix[1:])


def decoded(source: Source, encoding: str | None) -> Source:
    """The source in UTF-8. A byte-order mark overrules `encoding`."""
    data = source.data
    marked = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None)
    declared = _DECLARED.match(data)
    encoding = marked or encoding or (declared[1].decode() if declared else "utf-8")
    try:
        text = data.decode(encoding)
        return source if encoding == "utf-8" else replace(source, data=text.encode())
    except LookupError:
        raise source.error(f"{encoding!r} is not a text encoding.") from None
    except UnicodeError as error:
        raise _other_encoding(source, encoding, getattr(error, "start", 0)) from None


def open_zip(source: Source) -> zipfile.ZipFile:
    """The archive, once all its members together are known to be within the limit."""
    with _refusing_damage(source):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    source.check_size(sum(member.file_size for member in archive.infolist()))
    # Python unpacks other methods in pieces of any size, so no limit would hold.
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(member.compress_type not in usual for member in archive.infolist()):
        raise source.error("the zip archive is not packed by deflate. Unpack it.")
    return archive


def read_member(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    with _refusing_damage(source):
        file = archive.open(name)
    return _unpacked(source, file)


def _other_encoding(source: Source, encoding: str, place: int) -> ValueError:
    """The refusal of the byte at `place`, which shows its word in two code pages."""
    word = source.data[max(0, place - 12) : place + 12]
    word = max(word.splitlines() or [b""], key=lambda piece: max(piece, default=0))
    western, central = (shown(word.decode(e, "replace")) for e in ("cp1252", "cp1250"))
    return source.error(
        f"the text is not {encoding.upper()}. Name its encoding. Excel's usual one, "
        f"{source.offer(encoding='cp1252')}, gives {western}, and that of Central "
        f"Europe, {source.offer(encoding='cp1250')}, gives {central}.",
        source.data.count(b"\n", 0, place) + 1,
    )


def _decompressed(source: Source, name: PurePosixPath) -> tuple[Source, PurePosixPath]:
    """The source and its name, without any compression."""
    if name.suffix not in _OPENERS:
        return source, name
    packed = io.BytesIO(source.data)
    with _OPENERS[name.suffix](packed) as file:
        data = _unpacked(source, file)
    if packed.read(1):  # bz2 and lzma stop in silence at a damaged stream
        raise _damaged(source)
    return replace(source, data=data), PurePosixPath(name.stem)


def _from_zip(source: Source, usual: tuple[str, ...]) -> tuple[bytes, str]:
    archive = open_zip(source)
    names = [name for name in archive.namelist() if not name.endswith("/")]
    name = _the_data(source, names, usual)
    return read_member(source, archive, name), name


def _from_tar(source: Source, usual: tuple[str, ...]) -> tuple[bytes, str]:
    """The content and the name of the one data file in a tar archive."""
    with _refusing_damage(source):
        archive = tarfile.TarFile(fileobj=io.BytesIO(source.data))
        members = {member.name: member for member in archive if member.isfile()}
    name = _the_data(source, list(members), usual)
    return _unpacked(source, archive.extractfile(members[name])), name


def _the_data(source: Source, names: list[str], usual: tuple[str, ...]) -> str:
    """Which of an archive's files is meant."""
    names = [name for name in names if not _NOT_DATA.search(name)] or names
    if len(names) == 1:
        return names[0]
    chosen = [name for name in names if _last_word(name) in usual]
    if len(chosen) != 1:
        held = f"several files ({some(names)})" if names else "no file"
        raise source.error(f"the archive holds {held}. Unpack the one with the data.")
    source.notice(f"read {chosen[0]!r}, of {len(names)} files in the archive.")
    return chosen[0]


def _last_word(name: str) -> str:
    return re.split(r"[-_. ]", PurePosixPath(name).stem.lower())[-1]


def _unpacked(source: Source, file: IO[bytes] | Any) -> bytes:
    """All that a stream gives. A first pass counts it, as a stated size can lie."""
    for _ in _within_limit(source, file):
        pass
    file.seek(0)
    return bytes(file.read())


def _within_limit(source: Source, file: IO[bytes]) -> Iterator[bytes]:
    """The chunks of a `file` that is being unpacked, until it passes the size limit."""
    n_bytes = n_items = 0
    while True:
        with _refusing_damage(source):
            chunk = file.read(_CHUNK)
        if not chunk:
            return
        n_bytes += len(chunk)
        n_items += max(map(chunk.count, (b"\n", b"\r", b"<", b"{", b"[")))
        source.check_size(n_bytes, n_items)
        yield chunk


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *_BAD_PACKING):
        raise _damaged(source) from None


def _damaged(source: Source) -> ValueError:
    return source.error(
        "the file is damaged, cut short, locked, or not packed as its name says. Save "
        "it anew, or unpack it."
    )

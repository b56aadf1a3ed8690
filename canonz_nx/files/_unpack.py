"""Load a file, and take it out of its packing, within the size limit."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .._support.atomic import FilePath
from .._support.checks import some
from ._source import Source

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
# What the sheets of a workbook, or the files of an archive, are usually called.
EDGE_PARTS, NODE_PARTS = ("edges", "links"), ("nodes", "vertices")

_CHUNK = 2**20
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[], Any] | None]] = {
    "gzip": (rb"\x1f\x8b", None),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ\0", lzma.LZMADecompressor),
}
_PACKING = re.compile(r"(\.(gz|bz2|xz|zip))+$")
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|meta\.|(readme|licen[cs]e)(?![a-z]|.*\.(csv|tsv|xlsx)))",
    re.I,
)
# RuntimeError is for a password, or an unknown method.
_DAMAGE = (EOFError, OSError, OverflowError, RuntimeError, ValueError)
_BAD_PACKING = (lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)


def load(path: FilePath, usual: tuple[str, ...] = EDGE_PARTS) -> Source:
    """Read a file. Its first bytes tell how it is packed, whatever its name."""
    source = Source(Path(path).expanduser())
    try:
        with source.path.open("rb") as file:
            source.check_size(os.fstat(file.fileno()).st_size)
            data = b"".join(within_limit(source, _chunks(file)))
    except OSError as error:
        raise type(error)(f"Cannot read {source.path}: {error.strerror}.") from None
    source = replace(source, data=data, extension=_extension(source.path.name))
    source = _decompress(source)
    if source.data.startswith(ZIP) and not bundle_format(source):
        source = _decompress(_from_zip(source, usual))
    elif source.data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in source.data[:257]:
        source = _decompress(_from_tar(source, usual))
    packed = source.data.startswith(ZIP) and not bundle_format(source)
    if packed or _compression(source):
        raise source.error("the file is packed twice. Unpack it.")
    return source


def bundle_format(source: Source) -> str | None:
    """The format of a zip archive whose members make one file."""
    if not source.data.startswith(ZIP):
        return None
    names = _open_zip(source).namelist()
    if "xl/workbook.xml" in names:
        return "xlsx"
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise source.error(
            "this is an OpenDocument or binary Excel file, which cannot be read. "
            "Save the sheet as CSV or .xlsx."
        )
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


def measured_zip(source: Source) -> zipfile.ZipFile:
    """The archive, once all its members together are known to be within the limit."""
    archive = _open_zip(source)
    source.check_size(sum(member.file_size for member in archive.infolist()))
    # Python unpacks other methods in pieces of any size, so no limit would hold.
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(member.compress_type not in usual for member in archive.infolist()):
        raise source.error("the zip archive is not packed by deflate. Unpack it.")
    members = (_unpacked(source, "zip", archive.open, m) for m in archive.infolist())
    for _ in within_limit(source, chain.from_iterable(members)):
        pass
    return archive


def within_limit(source: Source, chunks: Iterator[bytes]) -> Iterator[bytes]:
    n_bytes = n_items = 0
    for chunk in chunks:
        n_bytes += len(chunk)
        n_items += max(map(chunk.count, (b"\n", b"\r", b"<", b"{", b"[")))
        source.check_size(n_bytes, n_items)
        yield chunk


def _compression(source: Source) -> str | None:
    found = (k for k, (sign, _) in _COMPRESSIONS.items() if re.match(sign, source.data))
    return next(found, None)


def _decompress(source: Source) -> Source:
    if not (kind := _compression(source)):
        return source
    # A pass that keeps nothing, since a file's own record of its size can lie.
    for _ in within_limit(source, _decompressed(source, kind)):
        pass
    whole = io.BytesIO()
    whole.writelines(_decompressed(source, kind))
    return replace(source, data=whole.getvalue())


def _decompressed(source: Source, kind: str) -> Iterator[bytes]:
    """bz2.open and lzma.open drop all that follows padding or a damaged start."""
    if (start := _COMPRESSIONS[kind][1]) is None:
        yield from _unpacked(source, kind, gzip.open, io.BytesIO(source.data))
        return
    file, rest = io.BytesIO(source.data), b""
    with _damage(source, kind):
        while rest or (rest := file.read(2**16)):
            if not (rest := rest.lstrip(b"\0")):
                continue
            stream = start()
            while not stream.eof:
                if stream.needs_input and not (rest := rest or file.read(2**16)):
                    raise EOFError
                yield stream.decompress(rest, _CHUNK)
                rest = stream.unused_data


def _from_zip(source: Source, usual: tuple[str, ...]) -> Source:
    archive = measured_zip(source)
    names = [name for name in archive.namelist() if not name.endswith("/")]
    name = _only(source, names, usual)
    data = b"".join(_unpacked(source, "zip", archive.open, name))
    return replace(source, data=data, extension=_extension(name))


def _from_tar(source: Source, usual: tuple[str, ...]) -> Source:
    file = io.BytesIO(source.data)
    with _damage(source, "tar"), tarfile.open(fileobj=file, mode="r|") as archive:
        members = {m.name: m for m in archive if m.isfile()}
    member = members[_only(source, list(members), usual)]
    data = source.data[member.offset_data :][: member.size]
    if member.issparse() or len(data) != member.size:
        raise source.error("the tar data is damaged or cut short. Unpack it.")
    return replace(source, data=data, extension=_extension(member.name))


def _only(source: Source, names: list[str], usual: tuple[str, ...]) -> str:
    names = [name for name in names if not _NOT_DATA.search(name)] or names
    chosen = [name for name in names if PurePosixPath(name).stem.lower() in usual]
    if len(names) > 1 == len(chosen):
        source.notice(f"read {chosen[0]!r}, of {len(names)} files in the archive.")
        return chosen[0]
    if len(names) != 1:
        held = f"several files ({some(names)})" if names else "no file"
        raise source.error(f"the archive holds {held}. Unpack the one with the edges.")
    return names[0]


def _open_zip(source: Source) -> zipfile.ZipFile:
    with _damage(source, "zip", "Save the sheet as CSV if it is a workbook."):
        return zipfile.ZipFile(io.BytesIO(source.data))


def _unpacked(
    source: Source, kind: str, opener: Callable[[Any], Any], packed: Any
) -> Iterator[bytes]:
    with _damage(source, kind), opener(packed) as file:
        yield from _chunks(file)


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    while chunk := file.read(_CHUNK):
        yield chunk


@contextmanager
def _damage(source: Source, kind: str, cure: str = "Pack it anew.") -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *_BAD_PACKING):
        message = f"the {kind} data is damaged, cut short or locked. {cure}"
        raise source.error(message) from None


def _extension(name: str) -> str:
    return PurePosixPath(_PACKING.sub("", name.lower())).suffix[1:]

"""Find a file's text encoding."""

import codecs
import re
from dataclasses import replace

from ._source import Source, shown

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# Other scripts come out of Windows-1252 as runs of accents, or as signs within words.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff]{4}|(?:[\x80-\xff][\xa1-\xbf]){2}"
    rb"|[a-z][\x82-\x84\x86-\x8b\x8e\x98\x9b\x9f\xa1-\xac\xb1-\xb3\xb9\xbc-\xbf][a-z]"
    rb"|[\xc3-\xc5][\x80-\xbf]"  # UTF-8, in a file that is not UTF-8 throughout
)
_CURE = "Name the encoding, as in encoding='cp1250' (--encoding cp1250)."


def decode(source: Source, given: str | None, fallback: str | None = None) -> Source:
    """Settle the encoding, and check that the whole file is text in it."""
    data = source.data
    marked = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None)
    encoding = marked or given or _evident(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise source.error(f"{encoding!r} is not a text encoding. {_CURE}") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if not encoding:
            return decode(source, fallback or _western(source, start))
        line = data.count(b"\n", 0, start) + 1
        raise source.error(f"the text is not {encoding}. {_CURE}", line) from None
    if (start := text.find("\0")) >= 0:
        line = text.count("\n", 0, start) + 1
        raise source.error(f"a zero byte: is this a text file? {_CURE}", line)
    return replace(source, encoding=encoding or "utf-8")


def _evident(data: bytes) -> str | None:
    """The encoding that XML declares, or UTF-16 from where its zero bytes fall."""
    if declared := _DECLARED.match(data):
        name = declared[1].decode()
        # Legible as ASCII, so an editor saved it anew and left the declaration.
        return None if name.lower().startswith(("utf-16", "utf-32")) else name
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(source: Source, start: int) -> str:
    """Take Excel's usual code page, unless the text would be nonsense in it."""
    data = source.data
    if b"\0" in data:
        raise source.error("this is not a text file. Export it as CSV or GraphML.")
    line = data.count(b"\n", 0, start) + 1
    if _NOT_WESTERN.search(data):
        raise source.error(
            f"the text is neither UTF-8 nor Western European. {_CURE}", line
        )
    before = data[max(0, start - 15) : start].split(b"\n")[-1]
    sample = (before + data[start : start + 15].splitlines()[0]).decode("cp1252")
    source.notice(
        f"not UTF-8, so read as Windows-1252, which gives {shown(sample)}. "
        "If that is wrong, set encoding (--encoding).",
        line,
    )
    return "cp1252"

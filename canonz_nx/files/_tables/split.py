"""Split delimited text into a table, with the standard library's `csv`."""

import csv
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._support.arrays import Ints
from ..._support.memory import require_memory
from .._source import Source
from .table import SAMPLE, Table, encoded

_BYTES_A_CELL = 40  # at the peak of judging and reading it
_CELLS_AT_ONCE, _BATCHES_AT_ONCE = 2048, 128
_LONG, _FRACTION = 15, r"^-?\d+\.\d*[1-9]\d*$"  # in characters
_SAMPLED_BYTES = 2**20
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(rb'\s*"?sep=([!#-~\t])"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_QUOTED = r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"'
# What may follow the cells of a spaced line: a remark, or networkx's edge data.
_TAIL = r"[ \t](?:#[ \t]|\{['}])[^\r\n]*"
_SPACED_WITH_DECIMAL_COMMA = re.compile(
    r"[^\s,]+ +[^\s,]+ +-?\d+,\d+|[^\s,]+(,\d+)?( +-?\d+(,\d+)?){2,}"
)
_COMMA_IN_CELL = re.compile(r", |(?<=\d),(?=\d)")


def split_text(
    source: Source, delimiter: str | None, marks: str, rows: Collection[int] = ()
) -> Table:
    """The table in a text. A space as `delimiter` means any white space.

    Lines that start with one of the `marks` are comments, but for the lines in `rows`.
    """
    # Files that were joined end to end have a byte-order mark for each.
    data = source.data.replace("\n\ufeff".encode(), b"\n").rstrip(b"\x1a")
    if hint := _EXCEL_HINT.match(data):
        delimiter = delimiter or hint[1].decode()
        data = re.sub(rb"[^\r\n]", b"", hint[0]) + data[hint.end() :]
    data, comments = _without_comments(data, marks, rows)
    delimiter = _checked(delimiter) or _detect(replace(source, data=data))
    if delimiter == " ":
        data = _singly_spaced(data)
    table = _split(replace(source, data=data), delimiter)
    table.source, table.delimiter, table.comments = source, delimiter, comments
    return table


def _without_comments(
    data: bytes, marks: str, rows: Collection[int]
) -> tuple[bytes, list[tuple[int, str]]]:
    """The text with its comments blanked, and each comment with its line."""
    last = max((data.rfind(mark.encode()) for mark in marks), default=-1)
    # In one pass, since a comment may hold a quote, and a quoted cell a "comment".
    starts = "|".join(map(re.escape, marks))
    pattern = rf"{_QUOTED}|(?<![^\r\n]) *(?P<comment>(?:{starts})[^\r\n]*)"
    pieces, comments, done, line = [], [], 0, 1
    for found in re.finditer(pattern.encode(), data) if last >= 0 else ():
        if found["comment"]:
            before = data[done : found.start()]
            line += before.count(b"\n") or before.count(b"\r")
            pieces += [before, found[0] if line in rows else b""]
            if line not in rows:
                comments.append((line, found["comment"].decode().strip()))
            done = found.end()
        if found.end() > last:
            break
    return (b"".join([*pieces, data[done:]]) if pieces else data), comments


def _singly_spaced(data: bytes) -> bytes:
    """The `data` with spaces for tabs, and nothing after a line's last cell."""
    data = data.replace(b"\t", b" ")
    if b" #" in data or b" {" in data:
        data = re.sub(f"({_QUOTED})|{_TAIL}".encode(), rb"\1", data)
    if b" \n" in data or b" \r" in data:
        data = re.sub(rb"(?<! ) +(?=[\r\n])", b"", data)
    return data.rstrip(b" ")


def _split(source: Source, delimiter: str) -> Table:
    """The cells of a text with this `delimiter`, and each row's first line."""
    n_lines = 1 + (source.data.count(b"\n") or source.data.count(b"\r"))
    n_cells = n_lines + source.data.count(delimiter.encode())
    require_memory(_BYTES_A_CELL * n_cells, "Reading the table", "Save fewer columns.")
    batch = max(1, _CELLS_AT_ONCE * n_lines // n_cells)
    reader, cells, lengths = _reader(source, delimiter, strict=False), [], []
    try:
        while rows := list(islice(reader, batch)):
            lengths.append(np.fromiter(map(len, rows), np.int32))
            cells.append(pa.array([*chain.from_iterable(rows)], pa.string()))
    except csv.Error:
        _first_lines(source, delimiter)  # which says where
        raise
    n_rows = sum(map(len, lengths))
    lines = np.arange(1, n_rows + 1, dtype=np.int32)
    if reader.line_num > n_rows:
        lines = _first_lines(source, delimiter)
    # The last row is the blank one that was added.
    table = Table(source, *_coded(cells), np.concatenate(lengths)[:-1], lines[:-1])
    pa.default_memory_pool().release_unused()
    return table


def _coded(batches: list[Any]) -> tuple[Any, Ints]:
    """The texts and each cell's code. The list is emptied, to spare memory.

    Long fractions hardly ever repeat, so each gets a code without being looked up.
    """
    others, fractions, masks = [], [], []
    while batches:
        cells = _trimmed(pa.concat_arrays(batches[:_BATCHES_AT_ONCE]))
        del batches[:_BATCHES_AT_ONCE]
        is_long = np.asarray(pc.binary_length(cells)) > _LONG
        is_long[is_long] = pc.match_substring_regex(
            pc.filter(cells, is_long), _FRACTION
        )
        others.append(pc.filter(cells, ~is_long))
        fractions.append(pc.filter(cells, is_long))
        masks.append(is_long)
    words, looked_up = encoded(others)
    del others
    pa.default_memory_pool().release_unused()
    is_long = np.concatenate(masks)
    codes = np.cumsum(is_long, dtype=np.int32) + (len(words) - 1)
    codes[~is_long] = looked_up
    return pa.concat_arrays([words, *fractions]), codes


def _reader(source: Source, delimiter: str, strict: bool) -> Any:
    lines = chain(source.lines(), ["\n"])  # which a quote that is left open swallows
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_lines(source: Source, delimiter: str) -> Ints:
    """The line on which each row starts, where some cells span lines.

    The quotes must then be in order, or a stray one would swallow the rows below it.
    """
    reader, lines = _reader(source, delimiter, strict=True), [1]
    try:
        lines += (reader.line_num + 1 for _ in reader)
    except csv.Error:
        raise source.error(
            "a quotation mark is not closed, or a cell has more than "
            f"{csv.field_size_limit():,} characters. Mend the line.",
            lines[-1],
        ) from None
    return np.array(lines[:-1], np.int32)


def _trimmed(cells: Any) -> Any:
    """The `cells` without outer white space, unless an apostrophe guards the text."""
    trimmed = pc.utf8_trim_whitespace(cells)
    if trimmed.equals(cells):
        return cells
    return pc.if_else(pc.starts_with(cells, "'"), cells, trimmed)


def _detect(source: Source) -> str:
    """The mark that stands in the most of the first lines, or else white space."""
    top = "".join(islice(source.lines().readlines(_SAMPLED_BYTES), SAMPLE))
    text = re.sub(_TAIL, "", re.sub(_QUOTED, "q", top))
    lines = [line.strip(" ") for line in re.split("[\r\n]", text) if line.strip()]
    if set(lines) == {"q"}:  # one column, all in quotes
        return ","
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,|"}
    most = max(counts.values())
    best = [mark for mark in counts if counts[mark] == most]
    # In an adjacency list, many lines are one name alone.
    n_parted = sum(" " in line or best[0] in line for line in lines)
    has_decimals = all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, lines))
    if 2 * most < max(n_parted, 1) or has_decimals:
        return " "
    if best[0] == "\t":
        even = len({len(line.split()) for line in lines}) == 1
        even_by_tabs = len({line.count("\t") for line in lines}) == 1
        return " " if even and not even_by_tabs else "\t"
    if best[:2] == [";", ","] and "," in _COMMA_IN_CELL.sub("", "\n".join(lines)):
        raise source.error(
            "both ';' and ',' could separate the columns. "
            f"Choose, as in {source.offer(delimiter=';')}."
        )
    return best[0]


def _checked(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    mark = _NAMED.get(delimiter, delimiter)
    if not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n':
        raise ValueError(
            "delimiter (--delimiter) must be one character, 'tab' or 'space', "
            f"not {delimiter!r}."
        )
    return mark

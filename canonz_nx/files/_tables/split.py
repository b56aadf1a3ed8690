"""Split delimited text into a table. The kernel takes the plain lines."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from typing import Any

from ..._ext.cells import Cells
from .._source import Source, shown
from .table import SAMPLE, Table

_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)?")
_MAX_LINE = 2**24
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"')
# What may follow the cells of a spaced line: a remark, or networkx's edge data.
_TAIL = re.compile(r"[ \t](?:#\s|\{['}]).*")
_SPACED_WITH_DECIMAL_COMMA = re.compile(
    r"[^\s,]+ +[^\s,]+ +-?\d+,\d+|[^\s,]+(,\d+)?( +-?\d+(,\d+)?){2,}"
)
_COMMA_IN_CELL = re.compile(r", |(?<=\d),(?=\d)")


def split_text(
    source: Source, delimiter: str | None, comments: str, fallback: str | None = None
) -> Table:
    """A space as delimiter means any white space. `fallback` is used if it fits."""
    marks, top = tuple(comments), _top(source)
    preamble = list(takewhile(lambda line: line.startswith(marks), top))
    hint = _EXCEL_HINT.fullmatch(top[0]) if top else None
    hinted = hint[1] if hint and hint[1] != '"' else None
    delimiter = _checked(delimiter) or _checked(hinted)
    delimiter = delimiter or _detect(source, top, marks, _checked(fallback))
    splitter = _Splitter(source, delimiter, marks)
    if hint:
        next(line for line in splitter.lines() if line.strip("\ufeff \r\n").strip())
    splitter.run()
    return Table(source, splitter.cells, delimiter, preamble, splitter.doubtful)


class _Splitter:
    def __init__(self, source: Source, delimiter: str, marks: tuple[str, ...]) -> None:
        self.source, self.delimiter, self.marks = source, delimiter, marks
        self.cells = Cells()
        self.doubtful: list[int] = []
        self.data, self.at, self.line = source.data, 0, 1
        if source.encoding != "utf-8":
            text = source.data.decode(source.encoding)
            self.data = text.encode("utf-8", "surrogatepass")

    def run(self) -> None:
        starts = bytes(mark.encode("utf-8", "surrogatepass")[0] for mark in self.marks)
        while True:
            if self.delimiter.isascii():
                plain = ord(self.delimiter), starts, _MAX_LINE
                place = self.data, self.at, self.line
                self.at, self.line = self.cells.split(*place, *plain)
            number = self.line
            if (line := next(self.lines(), None)) is None:
                return
            self.cells.add_row(number, self.split(number, line))

    def lines(self) -> Iterator[str]:
        """The lines from here on. Each that is taken moves the place."""
        while (found := _LINE.match(self.data, self.at)) and found[0]:
            if len(found[0]) > _MAX_LINE:
                raise self.source.error("the line is too long for a table.", self.line)
            self.at, self.line = found.end(), self.line + 1
            yield found[0].decode("utf-8", "surrogatepass")

    def split(self, number: int, line: str) -> list[str]:
        line, spaced = line.lstrip("\ufeff\x1a "), self.delimiter == " "
        if line.startswith(self.marks):
            # Tell "#metoo,#vote" from "# a remark".
            if line[1:2].isalnum() and self.delimiter in line.strip():
                self.doubtful.append(number)
            return []
        if spaced and ("#" in line or "{" in line):
            line = _without_tail(line)
        if '"' in line:
            return self.unquote(number, line)
        if spaced:
            return line.split()
        return [cell.strip() for cell in line.split(self.delimiter)]

    def unquote(self, number: int, line: str) -> list[str]:
        if self.delimiter == " ":
            line = line.replace("\t", " ").strip() + "\n"
        taken = [line]

        def more() -> Iterator[str]:
            for following in self.lines():
                taken.append(following)
                yield following
            raise csv.Error

        def parse(lines: Iterator[str], strict: bool) -> list[str]:
            dialect: Any = {"delimiter": self.delimiter, "skipinitialspace": True}
            return next(csv.reader(lines, strict=strict, **dialect))

        try:
            cells = parse(chain([line], more()), strict=False)
            if len(taken) > 1:  # a stray quote must not swallow the rows below it
                parse(iter(taken), strict=True)
        except csv.Error:
            raise self.source.error(
                f"a quotation mark is not closed in {shown(line.strip())}.", number
            ) from None
        # A leading apostrophe marks text to be kept exactly.
        return [cell if cell.startswith("'") else cell.strip() for cell in cells]


def _top(source: Source) -> list[str]:
    """The first lines that are not blank. Few long ones, as in a matrix, will do."""
    top, size = [], 0
    for line in islice(source.lines(), SAMPLE):
        if (line := line.strip("\ufeff \r\n")).strip():
            top.append(line[: 2**20])
        if (size := size + len(line)) > 2**20 and len(top) > 10:
            break
    return top


def _detect(
    source: Source, top: list[str], marks: tuple[str, ...], fallback: str | None
) -> str:
    # In one pass, since a comment may hold a quote, and a quoted cell a "comment".
    parts = [f"^{re.escape(mark)}.*" for mark in marks]
    parts.append(f"(?P<cell>{_QUOTED.pattern})")
    pattern = re.compile("|".join(parts), re.MULTILINE)
    text = pattern.sub(lambda part: "q" if part["cell"] else "", "\n".join(top))
    lines = [line for line in _TAIL.sub("", text).split("\n") if line]
    if set(lines) == {"q"}:  # one column, all in quotes
        return ","
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,|"}
    if fallback and all(fallback in line for line in lines) and fallback != " ":
        return fallback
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


def _without_tail(line: str) -> str:
    masked = _QUOTED.sub(lambda quoted: "q" * len(quoted[0]), line)
    tail = _TAIL.search(masked)
    return line[: tail.start()] if tail else line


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

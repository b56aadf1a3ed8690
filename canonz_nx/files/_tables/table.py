"""Split delimited text into numbered rows of trimmed cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile

from ..._support.checks import counted
from .._source import Source, shown

Row = tuple[int, list[str]]  # the line on which it starts, and its cells

_SAMPLE = 1000  # rows from which the layout is judged
_MAX_LINE = 2**24
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"')
# What may follow the cells of a spaced line: a remark, or networkx's edge data.
_TAIL = re.compile(r"[ \t](?:#\s|\{['}]).*")
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"[^\s,]+ +[^\s,]+ +-?\d+,\d+")
_COMMA_IN_CELL = re.compile(r", |(?<=\d),(?=\d)")


class Table:
    """Rows without comments and blanks. A space as delimiter means any white space."""

    def __init__(
        self,
        source: Source,
        delimiter: str | None,
        comments: str,
        fallback: str | None = None,
    ) -> None:
        self.source = source
        self._marks = tuple(comments)
        top = [line.strip("\ufeff \r\n") for line in islice(source.lines(), _SAMPLE)]
        top = [line for line in top if line.strip()]
        self.preamble = list(takewhile(lambda line: line.startswith(self._marks), top))
        hint = _EXCEL_HINT.fullmatch(top[0]) if top else None
        self._hint = hint[0] if hint else None
        self.delimiter = (
            _checked(delimiter)
            or (hint[1] if hint else None)
            or self._detect(top, _checked(fallback))
        )
        self.sample = list(islice(self.rows(quiet=True), _SAMPLE))
        if not self.sample:
            raise source.error("the file has no rows of data.")

    def rows(self, after: int = 0, quiet: bool = False) -> Iterator[Row]:
        """The rows that start past line `after`."""
        spaced, marks = self.delimiter == " ", self._marks
        lines = enumerate(self.source.lines(), 1)
        n_doubtful = first_doubtful = 0
        for number, line in lines:
            if len(line) > _MAX_LINE:
                raise self.source.error("the line is too long for a table.", number)
            line = line.lstrip("\ufeff\x1a ")
            if line.startswith(marks):
                if number > after and self._could_be_row(line):
                    n_doubtful += 1
                    first_doubtful = first_doubtful or number
                continue
            if spaced and ("#" in line or "{" in line):
                line = _without_tail(line)
            if '"' in line:
                cells = self._unquote(number, line, lines)
            elif spaced:
                cells = line.split()
            else:
                cells = [cell.strip() for cell in line.split(self.delimiter)]
            is_hint = number == 1 and self._hint
            if number > after and any(cells) and not is_hint:
                yield number, cells
        if n_doubtful and not quiet:
            self.source.notice(
                f"skipped {counted(n_doubtful, 'comment')} shaped like data. If names "
                "start with # or %, quote them or pass comments=''.",
                first_doubtful,
            )

    def _could_be_row(self, line: str) -> bool:
        """Tell ``#metoo,#vote`` from ``# a remark``."""
        return line[1:2].isalnum() and self.delimiter in line.strip()

    def _unquote(
        self, number: int, line: str, rest: Iterator[tuple[int, str]]
    ) -> list[str]:
        if self.delimiter == " ":
            line = line.replace("\t", " ").strip() + "\n"
        taken = [line]

        def more() -> Iterator[str]:
            for _, following in rest:
                taken.append(following)
                yield following
            raise csv.Error

        def parse(lines: Iterator[str], strict: bool) -> list[str]:
            mark = self.delimiter
            return next(
                csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=strict)
            )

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

    def _detect(self, top: list[str], fallback: str | None) -> str:
        # In one pass, since a comment may hold a quote, and a quoted cell a "comment".
        parts = [f"^{re.escape(mark)}.*" for mark in self._marks]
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
        if 2 * most < len(lines) or all(
            map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, lines)
        ):
            return " "
        if best[0] == "\t":
            even = len({len(line.split()) for line in lines}) == 1
            even_by_tabs = len({line.count("\t") for line in lines}) == 1
            return " " if even and not even_by_tabs else "\t"
        if best[:2] == [";", ","] and "," in _COMMA_IN_CELL.sub("", "\n".join(lines)):
            raise self.source.error(
                "both ';' and ',' could separate the columns. "
                "Choose with delimiter=';' (--delimiter ';')."
            )
        return best[0]


def width(cells: list[str]) -> int:
    """The number of cells, less the empty ones that spreadsheets add at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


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

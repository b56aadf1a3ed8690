"""Read UCINET's DL language: a header of keywords and labels, and then the data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from .._contents import Contents
from .._matrix import Entries, numbering, one_mode, two_mode
from .._options import Options
from .._source import Source, shown
from .._tables.cells import MISSING, is_number, to_number
from .records import report_pooling

_WORD = re.compile(r'"([^"\n]*)"|([^\s,=]+)')
_DATA = re.compile(r"(?<!\S)data\s?:", re.IGNORECASE)
_LABELS = re.compile(
    r"(?<![^\s,])(?:(row|col|column|matrix|level)\s{1,9})?labels"
    r"(?:\s{1,9}(embedded)\s?:?|\s?:|\s?=\s?(embedded))",
    re.IGNORECASE,
)
_SETTING = re.compile(
    r"\b(n|nr|nc|nm|format|diagonal)(?:\s?=\s?|\s)\s*(\w+)", re.IGNORECASE
)
_TITLE = re.compile(r"""\btitle\s?=\s*("[^"\n]*"|'[^'\n]*'|.*)""", re.IGNORECASE)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {f"{w[0]}l{m}": f"{w}list{m}" for w in ("edge", "node") for m in "12"}
_SHORT |= {"edgelist": "edgelist1", "nl1b": "nodelist1b"}
_SCOPES = {"r": "row", "c": "column", "": "both"}
_HALVES = ("upperhalf", "lowerhalf")

Word = tuple[str, int]  # with its line
Cell = tuple[int, int, int, float]  # the matrix, the row, the column and the value


@dataclass
class _Side:
    """The rows or the columns. UCINET ignores the case of labels."""

    size: int
    embedded: bool = False
    labels: list[str] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    twins: dict[str, str] = field(default_factory=dict)  # other spellings of labels

    def add(self, label: str) -> int:
        place = self.places.setdefault(label.casefold(), len(self.labels))
        if place == len(self.labels):
            self.labels.append(label)
        elif label != self.labels[place]:
            self.twins[label] = self.labels[place]
        return place

    def locate(self, source: Source, word: Word) -> int:
        text, line = word
        if self.embedded or (not text.isdecimal() and text.casefold() in self.places):
            place = self.add(text)
        else:
            place = int(text) - 1 if text.isdecimal() and len(text) < 19 else -1
        if not 0 <= place < self.size:
            raise source.error(f"{shown(text)} is not among {self.size} nodes.", line)
        return place

    def names(self) -> list[str]:
        """The labels, and then a number for each node that has none."""
        # A second spelling may have been counted as a node.
        n_missing = max(0, self.size - len(self.labels) - len(self.twins))
        rest = numbering(n_missing, len(self.labels) + 1)
        return self.labels + [f"#{n}" if self.labels else n for n in rest]


class _Header:
    def __init__(self, source: Source, text: str) -> None:
        settings, *blocks = _LABELS.split(_TITLE.sub("", text))
        lists, embedded = {}, set()
        for which, *marks, rest in zip(*[iter(blocks)] * 4, strict=True):
            scope = _SCOPES.get((which or "")[:1].lower())
            if any(marks):
                embedded.add(scope)
                settings += " " + rest
            else:  # a list of labels runs up to the next keyword
                keyword = re.search(r"\b(format|diagonal|nm)\s?=", rest, re.IGNORECASE)
                end = keyword.start() if keyword else len(rest)
                lists[scope] = [word for word, _ in _words(rest[:end], 0)]
                settings += " " + rest[end:]
        told = {k.lower(): v.lower() for k, v in _SETTING.findall(settings)}
        self.format = _SHORT.get(told.get("format", "fm"), told.get("format", ""))
        unknown = _SETTING.sub("", settings).replace(",", " ").lower().split()[1:]
        if self.format not in _SHORT.values() or unknown:
            raise source.error(
                f"cannot read {shown(unknown[0] if unknown else self.format)} in a DL "
                "header. Export a full matrix, an edge list or a node list."
            )
        sizes = [told.get(k, told.get("n", "")) for k in ("nr", "nc")]
        sizes.append(told.get("nm", "1"))
        if not all(size.isdecimal() and len(size) < 19 and int(size) for size in sizes):
            raise source.error("the DL header needs N, or NR and NC, from 1 up.")
        n_rows, n_columns, self.n_matrices = map(int, sizes)
        source.check_declared(max(n_rows, n_columns, self.n_matrices))
        self.has_diagonal = told.get("diagonal") != "absent"
        self.relations = lists.get(None, [])
        if len(self.relations) != self.n_matrices:
            self.relations = numbering(self.n_matrices, 1)
        self.rows, self.columns = _Side(n_rows), _Side(n_columns)
        for side, scope in ((self.rows, "row"), (self.columns, "column")):
            side.embedded = bool({scope, "both"} & embedded)
            labels = lists.get(scope, lists.get("both", []))
            for label in labels:
                side.add(label)
            if labels and not len(labels) == len(side.labels) == side.size:
                raise source.error(f"expected {side.size} different {scope} labels.")
        self.is_two_mode = self.format.endswith("2") or n_rows != n_columns
        is_square = self.format in _HALVES or "1" in self.format
        self.sized_apart = "n" not in told and not is_square
        if self.is_two_mode and is_square:
            raise source.error(f"{self.format} needs as many rows as columns.")
        if "1" in self.format:
            known = [(len(s.labels), s.embedded) for s in (self.rows, self.columns)]
            self.rows = self.columns = (self.rows, self.columns)[known[1] > known[0]]


def read_ucinet(source: Source, options: Options) -> Contents:
    text = source.text().replace("\x1a", "")
    if not (start := _DATA.search(text)):
        raise source.error("not a DL file: it has no 'data:'.")
    header = _Header(source, text[: start.start()])
    words = _words(text[start.end() :], text.count("\n", 0, start.end()) + 1)
    is_list = "list" in header.format
    report_pooling(source, options, header.relations)
    cells = []
    for matrix, *cell in (_lists if is_list else _matrices)(source, header, words):
        if cell[2] and options.part in (None, header.relations[int(matrix)]):
            cells.append(cell)
            source.check_size(n_items=len(cells))
    rows, columns, values = np.array(cells).reshape(-1, 3).T
    found = Entries(rows.astype(np.int32), columns.astype(np.int32), values)
    left, right = header.rows, header.columns
    differ = bool(left.labels and right.labels) and left.places != right.places
    apart = differ and left.places.keys().isdisjoint(right.places)
    # NR and NC declare two kinds of node, unless the labels show them to be one.
    apart |= header.sized_apart and not (left.labels and left.places == right.places)
    if twins := left.twins | right.twins:
        took = "took {!r} as {!r}".format(*twins.popitem())
        source.notice(f"{took}, as DL ignores letter case. For two nodes, rename one.")
    if header.is_two_mode or options.two_mode or apart:
        return two_mode(source, options, left.names(), right.names(), found)
    if differ:
        raise source.error(
            "the labels of the rows and the columns differ in part. Make them the "
            f"same, or for two kinds of node pass {source.offer(two_mode=True)}."
        )
    return one_mode(source, options, (left if left.labels else right).names(), found)


def _words(text: str, first_line: int) -> Iterator[Word]:
    for line, row in enumerate(text.split("\n"), first_line):
        for word in _WORD.finditer(row):
            yield word[2] or word[1], line


def _value(source: Source, word: Word) -> float:
    text, line = word
    is_plain = is_number(text) and "," not in text  # a comma could mark thousands
    if not is_plain or abs(to_number(text)) >= 1e37:  # UCINET's mark for a gap
        fault = "missing" if text in MISSING or is_plain else "not a number"
        raise source.error(f"{shown(text)} is {fault}. Use 0 for no edge.", line)
    return to_number(text)


def _matrices(source: Source, header: _Header, words: Iterator[Word]) -> Iterator[Cell]:
    """The cells of the full or half matrices that follow the `header`."""

    def take() -> Word:
        if (word := next(words, None)) is None:
            raise source.error("the matrix is not complete. Is the file cut short?")
        return word

    def labelled(side: _Side, place: int) -> None:
        if side.embedded and side.locate(source, word := take()) != place:
            raise source.error(f"the label {shown(word[0])} is out of place.", word[1])

    n_columns, skip = header.columns.size, not header.has_diagonal
    for matrix in range(header.n_matrices):
        for column in range(n_columns * header.columns.embedded):
            labelled(header.columns, column)
        for row in range(header.rows.size):
            labelled(header.rows, row)
            first = row if header.format == "upperhalf" else 0
            last = row + 1 if header.format == "lowerhalf" else n_columns
            for column in range(first, last):
                if not (skip and column == row):
                    value = _value(source, take())
                    yield matrix, row, column, value
                    if header.format in _HALVES and column != row:
                        yield matrix, column, row, value
    for text, line in words:
        raise source.error(f"{shown(text)} is past the end of the matrix.", line)


def _lists(source: Source, header: _Header, words: Iterator[Word]) -> Iterator[Cell]:
    """The cells in the lists of nodes or of edges that follow the `header`."""
    matrix = n_rows = 0
    for line, group in groupby(words, key=lambda word: word[1]):
        first, *rest = group
        if first[0] in ("!", "|") and not rest:
            matrix += 1
            continue
        if header.format == "nodelist1b":  # each node in turn, with its count of ties
            if first[0] != str(len(rest)):
                raise source.error("expected a count, and as many nodes.", line)
            (matrix, row), n_rows = divmod(n_rows, header.rows.size), n_rows + 1
        else:
            row = header.rows.locate(source, first)
        if matrix >= header.n_matrices:
            raise source.error("more matrices follow than NM declares.", line)
        value = 1.0
        if header.format.startswith("edge"):
            if len(rest) > 2:
                raise source.error("expected two nodes and a value.", line)
            rest, value = rest[:1], _value(source, rest[1]) if rest[1:] else value
        for word in rest:
            yield matrix, row, header.columns.locate(source, word), value

"""Read Pajek networks.

networkx's parser merges vertices that share a label, reads only the first section of
edges as a section, and knows neither two-mode files nor lists of neighbours.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from .._contents import Contents, Data
from .._options import Options
from .._source import Source, shown
from .._tables.cells import is_number, to_number
from .records import Edge, from_records, node_names, report_pooling

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NOT_READ = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

Link = tuple[int, int, Data]


@dataclass
class _Section:
    """The links below one heading, each with its line and its relation."""

    kind: str
    line: int
    relation: str
    links: list[tuple[Link, int, str]] = field(default_factory=list)
    n_rows: int = 0

    def is_directed(self) -> bool:
        if self.kind != "*matrix":
            return self.kind.startswith("*arcs")
        cells = {(u, v): data for (u, v, data), *_ in self.links}
        return any(cells.get((v, u)) != data for (u, v), data in cells.items())


class _Parser:
    def __init__(self) -> None:
        self.title = ""
        self.n_vertices = self.n_first = 0  # the second is the size of the first side
        self.vertices: dict[int, Data] = {}
        self.sections: list[_Section] = []
        self.relations: dict[str, str] = {}  # a name for each number

    def heading(self, words: list[str], line: int) -> None:
        kind, *rest = words
        kind, colon, number = kind.lower().partition(":")
        if kind == "*network":
            self.title = " ".join(rest)
        elif kind == "*vertices" and not self.n_vertices:
            counts = [int(word) for word in takewhile(str.isdecimal, rest[:2])]
            if not counts or counts[-1] > counts[0]:
                raise ValueError("expected the number of vertices")
            self.n_vertices, self.n_first = counts[0], sum(counts[1:])
        elif kind in _LINKS and self.n_vertices:
            heading = " ".join([colon + number, *rest]).strip()
            named = re.match(r": ?(\d+) ?(.*)", heading)
            relation = named[1] if named else ""
            if named and named[2]:
                self.relations[relation] = named[2]
            elif not named and kind == "*matrix":
                relation = str(len(self.sections) + 1)
            self.sections.append(_Section(kind, line, relation))
        else:
            raise ValueError("expected *Vertices once, then *Edges or *Arcs")

    def row(self, words: list[str], line: int) -> None:
        if not self.sections:
            number = _vertex(words[0], self.n_vertices)
            self.vertices.setdefault(number, {}).update(_describe(words[1:]))
            return
        section = self.sections[-1]
        section.n_rows += 1
        relation = section.relation
        if section.kind == "*matrix":
            links = _matrix_row(words, section.n_rows, self.n_first, self.n_vertices)
        else:
            if words[0].endswith(":"):
                relation, words = words[0][:-1], words[1:]
            links = _links(words, section.kind.endswith("list"), self.n_vertices)
        section.links.extend((link, line, relation) for link in links)


def read_pajek(source: Source, options: Options) -> Contents:
    found = _parse(source)
    numbers = range(1, found.n_vertices + 1)
    vertices = {number: found.vertices.get(number, {}) for number in numbers}
    names = node_names(source, {i: data.get("label") for i, data in vertices.items()})
    for number, data in vertices.items():
        if data.get("label") == names[number]:
            del data["label"]
        if found.n_first:
            data["bipartite"] = int(number > found.n_first)
    edges = []
    relations: dict[str, None] = {}
    for section in found.sections:
        is_matrix = section.kind == "*matrix"
        if is_matrix and section.n_rows != (n_rows := found.n_first or len(numbers)):
            raise source.error(
                f"the matrix has {section.n_rows} of its {n_rows} rows. Is the file "
                "cut short?",
                section.line,
            )
        directed = not (is_matrix and found.n_first) and section.is_directed()
        for (u, v, data), line, key in section.links:
            relation = found.relations.get(key, key or "1")
            relations[relation] = None
            if is_matrix and options.weight is not None:
                data = {"weight": 1.0} | data
                data[str(options.weight)] = data["weight"]
            mirrored = is_matrix and not directed and u > v
            if options.part in (None, relation) and not mirrored:
                edges.append(Edge(names[u], names[v], data, directed, line))
    report_pooling(source, options, list(relations))
    nodes = {names[number]: data for number, data in vertices.items()}
    about = {"name": found.title} if found.title else {}
    return from_records(source, options, nodes, edges, about, weight_is_optional=True)


def _parse(source: Source) -> _Parser:
    """Read the first network of a file, and tell of any parts that are passed over."""
    parser, titles, skipping = _Parser(), [], False
    for line, text in enumerate(source.lines(), 1):
        text = text.lstrip("\ufeff\x1a").strip()
        if not text or text.startswith(("%", "#")):
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        kind = words[0].lower() if text.startswith("*") else None
        if not parser.n_vertices and (kind in _NOT_READ or skipping):
            if not skipping:
                source.notice("skipped the parts above the first *Network.", line)
            if skipping := kind != "*network":
                continue
        if kind in _NOT_READ or (kind == "*network" and parser.n_vertices):
            source.notice("read the first network, and nothing from here on.", line)
            break
        try:
            if kind:
                parser.heading(words, line)
            elif parser.n_vertices:
                parser.row(words, line)
            else:
                titles.append((text, line))
        except ValueError as error:
            raise source.error(f"{error}, in {shown(text)}.", line) from None
        source.check_declared(parser.n_vertices, line)
    if not parser.n_vertices:
        raise source.error("not a Pajek network: it declares no *Vertices.")
    for text, line in titles[:1]:
        source.notice(f"skipped the text above *Vertices: {shown(text)}.", line)
    return parser


def _vertex(word: str, n_vertices: int) -> int:
    if not word.isdecimal() or not 1 <= int(word) <= n_vertices:
        raise ValueError(f"expected a vertex from 1 to {n_vertices}")
    return int(word)


def _number(word: str) -> float:
    if not is_number(word):
        raise ValueError("expected a number")
    return to_number(word)


def _describe(words: list[str]) -> Data:
    """A vertex's label and coordinates, from the `words` after its number."""
    if words and words[0].startswith('"'):
        raise ValueError("a quotation mark is not closed")
    data: Data = {"label": words[0]} if words else {}
    coordinates = [_number(word) for word in takewhile(is_number, words[1:4])]
    if len(coordinates) > 1:
        data.update(zip("xyz", coordinates, strict=False))
    return data


def _links(words: list[str], is_list: bool, n_vertices: int) -> Iterator[Link]:
    """The edge in one line's `words`, or all those from one vertex if it `is_list`."""
    if len(words) < (1 if is_list else 2):
        raise ValueError("an edge needs two ends")
    tail = _vertex(words[0], n_vertices)
    weighted = not is_list and len(words) > 2 and is_number(words[2])
    for word in words[1:] if is_list else words[1:2]:
        data = {"weight": _number(words[2])} if weighted else {}
        yield tail, _vertex(word, n_vertices), data


def _matrix_row(words: list[str], row: int, n_first: int, n_all: int) -> Iterator[Link]:
    """The edges in a `row` of a matrix. The first of two modes has `n_first` nodes."""
    n_rows, n_columns = n_first or n_all, n_all - n_first
    if row > n_rows or len(words) != n_columns:
        raise ValueError(f"expected a matrix of {n_rows} by {n_columns}")
    for column, value in enumerate(map(_number, words), n_first + 1):
        if value:
            yield row, column, {} if value == 1 else {"weight": value}

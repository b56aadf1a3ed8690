"""Read Pajek networks.

networkx's parser merges vertices that share a label, reads only the first section of
edges as a section, and knows neither two-mode files nor lists of neighbours.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import networkx as nx

from .._simple import node_names, report_changes, simple_graph
from .._source import Source, shown
from .._tables.cells import is_number

MAX_VERTICES = 10_000_000  # one short line can declare them all

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NOT_READ = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

Link = tuple[int, int, dict[str, Any]]


def read_pajek(source: Source) -> nx.Graph:
    vertices: dict[int, dict[str, Any]] = {}
    links: list[Link] = []
    section, title, directed, n_first, n_rows = "", "", False, 0, 0
    for line, text in enumerate(source.lines(), 1):
        text = text.lstrip("\ufeff\x1a").strip()
        if not text or text.startswith(("%", "#")):
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        try:
            if text.startswith("*"):
                section, n_rows = words[0].lower(), 0
                if section in _NOT_READ or (section == "*network" and vertices):
                    source.notice(
                        "read the first network, and nothing from here on.", line
                    )
                    break
                if section == "*network":
                    title = " ".join(words[1:])
                elif section == "*vertices" and not vertices:
                    vertices, n_first = _declare(words)
                elif section not in _LINKS or not vertices:
                    raise ValueError("expected *Vertices once, then *Edges or *Arcs")
            elif section == "*vertices":
                vertices[_vertex(words[0], vertices)].update(_describe(words[1:]))
            elif section == "*matrix":
                n_rows += 1
                links.extend(_matrix_row(words, n_rows, n_first, len(vertices)))
            elif section in _LINKS:
                links.extend(_links(words, section.endswith("list"), vertices))
                directed |= section.startswith("*arcs")
            else:
                raise ValueError("expected *Vertices")
        except ValueError as error:
            raise source.error(f"{error}, in {shown(text)}.", line) from None
    if not vertices:
        raise source.error("not a Pajek network: it declares no *Vertices.")
    names = node_names(source, {i: data.get("label") for i, data in vertices.items()})
    for number, data in vertices.items():
        if data.get("label") == names[number]:
            del data["label"]
        if n_first:
            data["bipartite"] = int(number > n_first)
    graph, n_loops, n_repeats = simple_graph(
        ((names[number], data) for number, data in vertices.items()),
        ((names[u], names[v], data) for u, v, data in links),
    )
    if title:
        graph.name = title
    report_changes(source, directed, n_loops, n_repeats)
    return graph


def _declare(words: list[str]) -> tuple[dict[int, dict[str, Any]], int]:
    """The vertices, and how many are on the first side if there are two."""
    counts = [int(word) for word in takewhile(str.isdecimal, words[1:3])]
    if not counts or counts[-1] > counts[0]:
        raise ValueError("expected the number of vertices")
    if counts[0] > MAX_VERTICES:
        raise ValueError(f"past the size limit of {MAX_VERTICES:,} vertices")
    return {number: {} for number in range(1, counts[0] + 1)}, sum(counts[1:])


def _vertex(word: str, vertices: dict[int, Any]) -> int:
    if not word.isdecimal() or int(word) not in vertices:
        raise ValueError(f"expected a vertex from 1 to {len(vertices)}")
    return int(word)


def _number(word: str) -> float:
    if not is_number(word):
        raise ValueError("expected a number")
    return float(word.replace(",", "."))


def _describe(words: list[str]) -> dict[str, Any]:
    if words and words[0].startswith('"'):
        raise ValueError("a quotation mark is not closed")
    data: dict[str, Any] = {"label": words[0]} if words else {}
    coordinates = [_number(word) for word in takewhile(is_number, words[1:4])]
    if len(coordinates) > 1:
        data.update(zip("xyz", coordinates, strict=False))
    return data


def _links(words: list[str], is_list: bool, vertices: dict[int, Any]) -> Iterator[Link]:
    if words[0].endswith(":"):  # the number of a relation
        words = words[1:]
    if len(words) < (1 if is_list else 2):
        raise ValueError("an edge needs two ends")
    tail = _vertex(words[0], vertices)
    weighted = not is_list and len(words) > 2 and is_number(words[2])
    for word in words[1:] if is_list else words[1:2]:
        data = {"weight": _number(words[2])} if weighted else {}
        yield tail, _vertex(word, vertices), data


def _matrix_row(words: list[str], row: int, n_first: int, n_all: int) -> Iterator[Link]:
    n_rows, n_columns = n_first or n_all, n_all - n_first
    if row > n_rows or len(words) != n_columns:
        raise ValueError(f"expected a matrix of {n_rows} by {n_columns}")
    for column, value in enumerate(map(_number, words), n_first + 1):
        if value:
            yield row, column, {} if value == 1 else {"weight": value}

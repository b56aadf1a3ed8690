"""Read a table with one edge in each row."""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import cache

import networkx as nx

from ..._support.checks import counted
from .._simple import Edge, report_changes, simple_graph
from .._source import shown
from .cells import MISSING, is_number, tidy
from .edge_layout import Layout, find_layout, unclear_header
from .header import Column, folded
from .table import Table, width

_KONECT = re.compile(r"%\s*(bip|sym|asym)\b\s*(\w*)")
_UNWEIGHTED = ("", "unweighted", "dynamic")


def read_edge_list(
    table: Table, columns: Sequence[Column] | None, header: bool | None, two_mode: bool
) -> nx.Graph:
    """Build the graph. The sides of a two-mode file become L1, L2... and R1, R2..."""
    konect = _KONECT.match(table.preamble[0]) if table.preamble else None
    kind, weights = konect.groups() if konect else ("", "")
    if konect and columns is None:
        columns, header = (0, 1), bool(header)
    layout = find_layout(table, columns, header)
    names = [folded(name) for name in layout.names]
    weight = next((i for i, n in enumerate(names) if n in ("weight", "weights")), None)
    if weights not in _UNWEIGHTED:
        weight = 2
    edges = _edges(table, layout, weight, strict=columns is None)
    sides: dict[Hashable, int] = {}
    if kind == "bip":
        edges = ((f"L{u}", f"R{v}", data) for u, v, data in edges)
    if kind == "bip" or two_mode:
        edges = _noting_sides(table, edges, sides)
    graph, n_loops, n_repeats = simple_graph((), edges)
    nx.set_node_attributes(graph, sides, "bipartite")
    if not graph:
        raise table.source.error("no row has both ends of an edge.")
    if layout.unsure:
        _check_first_row(table, layout, graph)
    directed = (
        kind == "asym"
        or any(re.match(r"\W*directed\b", line, re.I) for line in table.preamble)
        or ("type" in names and any("Directed" in row for _, row in layout.rows))
    )
    report_changes(table.source, directed, n_loops, n_repeats)
    return graph


def _edges(
    table: Table, layout: Layout, weight: int | None, strict: bool
) -> Iterator[Edge]:
    source = table.source
    tail, head = layout.ends
    needed = max(tail, head) + 1
    name = cache(tidy)  # which also keeps one string for each node
    n_missing = first_missing = 0
    for line, cells in table.rows(after=layout.rows[0][0] - 1):
        if len(cells) < needed or not cells[tail] or not cells[head]:
            raise source.error(
                f"an edge needs two ends, and {shown(table.delimiter.join(cells))} "
                "lacks one. Mend the line, or set delimiter (--delimiter) or "
                "columns (--columns).",
                line,
            )
        if cells == layout.names:  # files joined end to end repeat their header
            continue
        if strict and len(cells) != layout.n_columns:
            _check_width(table, layout, line, cells)
        u, v = cells[tail], cells[head]
        if u == "\\N" or v == "\\N":
            n_missing += 1
            first_missing = first_missing or line
        elif weight is None or weight >= len(cells) or cells[weight] in MISSING:
            yield name(u), name(v), {}
        else:
            cell = cells[weight]
            value = float(cell.replace(",", ".")) if is_number(cell) else cell
            yield name(u), name(v), {"weight": value}
    if n_missing:
        source.notice(
            f"left out {counted(n_missing, 'row')} with \\N, a missing id, as an end.",
            first_missing,
        )


def _noting_sides(
    table: Table, edges: Iterator[Edge], sides: dict[Hashable, int]
) -> Iterator[Edge]:
    for edge in edges:
        for side, node in enumerate(edge[:2]):
            if sides.setdefault(node, side) != side:
                raise table.source.error(
                    f"{shown(str(node))} is in both columns, so they are not two "
                    "sides. Rename one side, or leave out two_mode (--two-mode)."
                )
        yield edge


def _check_width(table: Table, layout: Layout, line: int, cells: list[str]) -> None:
    """An odd number of cells is the one sign of a name split at its space or comma."""
    if table.delimiter == " ":
        optional_weight = max(len(cells), layout.n_columns) == 3 and all(
            is_number(row[2]) for row in (cells, layout.rows[0][1]) if len(row) > 2
        )
        if optional_weight and (len(cells) == 3 or is_number(cells[-1])):
            return
    elif width(cells) <= layout.n_columns:
        return
    raise table.source.error(
        f"{len(cells)} cells where {layout.n_columns} are expected, in "
        f"{shown(table.delimiter.join(cells))}. Quote names that hold the delimiter, "
        "set delimiter (--delimiter), or name the ends with columns (--columns).",
        line,
    )


def _check_first_row(table: Table, layout: Layout, graph: nx.Graph) -> None:
    """A first row of text is an edge if one of its names has another neighbour."""
    _, cells = layout.rows[0]
    ends = [tidy(cells[i]) for i in layout.ends]
    if all(end in graph and graph[end].keys() <= set(ends) for end in ends):
        raise unclear_header(table, layout.rows[0], "no other edge has these names")

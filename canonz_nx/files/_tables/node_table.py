"""Give a graph's nodes the attributes in a table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..._support.checks import counted, some
from .._contents import Contents
from .._options import Options
from .._source import shown
from .cells import NO_VALUE, as_cell, is_number, tidy, unguarded, whole
from .header import (
    Column,
    aligned,
    commented_header,
    find_header,
    folded,
    has_all,
    named,
    positions,
    skip_titles,
    text_above_numbers,
)
from .numerals import column_values
from .table import Row, Table

_ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label")
_OPTION = "node_columns (--node-columns)"


class _Names:
    """Finds the node that a cell names."""

    def __init__(self, nodes: list[str], exact: bool) -> None:
        self._exact = exact
        self._nodes = {} if exact else {whole(node): node for node in nodes}
        self._nodes.update(zip(nodes, nodes, strict=True))

    def __contains__(self, cell: str) -> bool:
        return self.find(cell) is not None

    def find(self, cell: str) -> str | None:
        if cell in NO_VALUE:
            return None
        forms = unguarded(cell), cell, tidy(cell), cell if self._exact else whole(cell)
        return next((self._nodes[s] for s in forms if s in self._nodes), None)


def join_nodes(graph: Contents, table: Table, options: Options) -> Contents:
    """Add the attributes, and report the nodes that only one of the two has."""
    source, aliases = table.source, _aliases(graph)
    known = _Names([*aliases, *graph.nodes], options.exact_names)
    key, attributes, header, rows = _layout(known, table, options.node_columns)
    if aliases:
        nodes = _by_id_or_name(aliases, table, options, key, header, rows)
    else:
        nodes = [known.find(_cell(cells, key)) for _, cells in rows]
    listed: dict[str, Row] = {}
    for node, (line, cells) in zip(nodes, rows, strict=True):
        if node is None:
            continue
        earlier, before = listed.setdefault(node, (line, cells))
        if any(_cell(before, i) != _cell(cells, i) for i in attributes.values()):
            raise source.error(
                f"node {shown(node)} has other values on line {earlier}. Keep one "
                f"row, or choose another id column in {_OPTION}.",
                line,
            )
    if not listed:
        raise source.error(
            f"no id in column {key} ({some([_cell(c, key) for _, c in rows[:3]])}) is "
            f"a node ({some(graph.nodes, 3)}). Choose the id column in {_OPTION}."
        )
    source.check_size(n_items=len(rows) * len(attributes))
    node_data = {node: dict(data) for node, data in graph.node_data.items()}
    for name, index in attributes.items():
        for node, value in zip(
            nodes, column_values(table, rows, name, index), strict=True
        ):
            if node is not None and value is not None:
                node_data.setdefault(node, {})[name] = value
    graph = replace(graph, node_data=node_data)
    if count := nodes.count(None):
        source.notice(f"left out {counted(count, 'row')} for nodes not in the network.")
    if unlisted := [node for node in graph.nodes if node not in listed]:
        lack = f"no row for {counted(len(unlisted), 'node')} ({some(unlisted)})"
        if options.drop_unlisted:
            graph = graph.among(np.array([node in listed for node in graph.nodes]))
            source.notice(f"{lack}: dropped, with their edges.")
        else:
            source.notice(f"{lack}. To drop them, set drop_unlisted (--drop-unlisted).")
    return graph


def _aliases(graph: Contents) -> dict[str, str]:
    """The node for each `name` attribute, if all have their own, as from igraph."""
    if len(graph.node_data) < len(graph.nodes):
        return {}
    names = [as_cell(graph.node_data.get(n, {}).get("name")) for n in graph.nodes]
    aliases = dict(zip(names, graph.nodes, strict=True))
    return aliases if len(aliases) == len(names) and "" not in aliases else {}


def _by_id_or_name(
    aliases: dict[str, str],
    table: Table,
    options: Options,
    key: int,
    header: list[str],
    rows: list[Row],
) -> list[str | None]:
    """Each row's node, where nodes have both an id and a name."""
    source, plain = table.source, [folded(name) for name in header]
    ids = _Names(list(aliases.values()), options.exact_names)
    names = _Names(list(aliases), options.exact_names)

    def named_in(column: int) -> list[str | None]:
        return [aliases.get(names.find(_cell(c, column)) or "") for _, c in rows]

    def count(nodes: list[str | None]) -> int:
        return len(set(nodes) - {None})

    by_id, column = [ids.find(_cell(cells, key)) for _, cells in rows], key
    if "name" in plain and count(named_in(plain.index("name"))) >= count(by_id):
        # A column of names beside the ids settles what those are.
        chosen = "id" in (options.node_columns or ())
        if not chosen or named_in(plain.index("name")) == by_id:
            column = plain.index("name")
    by_name = named_in(column)
    if by_name == by_id or not count(by_name):
        return by_id
    if count(by_name) == count(by_id) and _cell(plain, column) != "name":
        raise source.error(
            f"column {key} fits both the nodes' ids and their attribute 'name', which "
            "disagree. If it holds the names, head it 'name'. If it holds the ids, add "
            "a column 'name' with the names."
        )
    if count(by_name) < count(by_id):
        source.notice(
            f"matched column {key} to the nodes' ids, and not to their names."
        )
        return by_id
    how = "to the nodes' attribute 'name', and not to their ids"
    source.notice(f"matched column {column} {how}.")
    return by_name


def _layout(
    known: _Names, table: Table, columns: Mapping[str, Column] | None
) -> tuple[int, dict[str, int], list[str], list[Row]]:
    """The id column, each attribute's column, the header, and the rows of data."""
    wanted = named((columns or {}).values())

    def is_header(cells: list[str]) -> bool:
        identifies = any(folded(cell) in (*_ID_NAMES, "index") for cell in cells)
        return has_all(wanted, cells) if wanted else identifies

    found = find_header(table, lambda cells: is_header(cells) or cells[0] in known)
    if found is not None and not is_header(table.sample[found][1]):
        found = None
    sample = skip_titles(table, found)
    line, first = sample[0]
    commented = commented_header(table, first) if found is None else []
    commented = commented if is_header(commented) else []
    names = commented or aligned(first, sample[1:])
    attributes: dict[str, int] = {}
    if columns:
        indices = positions(table, columns.values(), (line, names), _OPTION)
        attributes = dict(zip(columns, indices, strict=True))
    key = attributes.pop("id", 0)
    top = _cell(first, key)
    if commented:
        has_header = False
    elif top in known or is_number(top):
        has_header = found is not None and (bool(wanted) or folded(top) in _ID_NAMES)
    else:
        numeric = any(text_above_numbers(sample, i) for i in range(len(first)))
        has_header = found is not None or numeric
        if not (has_header or columns or any(map(is_number, first))):
            cure = f"If there is none, name the columns by position in {_OPTION}."
            took = f"took {table.from_line(line).quote(0)} as the header"
            table.source.notice(f"{took}. {cure}", line)
            has_header = True
    table.from_line(line).report_comments()
    body = table.from_line(line + has_header)
    rows = [row for row in body.rows() if not has_header or row[1] != first]
    if not rows:
        raise table.source.error("the table has a header and no nodes.", line)
    if not (has_header or commented):
        names = [f"column_{i}" for i in range(len(first))]
    elif "id" not in (columns or ()):
        key = _id_column(known, names, rows)
    if not columns:
        fault = f"{body.widths.max()} cells where {len(names)} are expected"
        cure = f"Quote text that holds the delimiter, or pick the columns in {_OPTION}."
        body.require(body.widths <= len(names), fault, cure)
        for index, name in enumerate(names):
            if index != key and name:
                name = unguarded(name)
                attributes[f"{name}_{index}" if name in attributes else name] = index
    return key, attributes, names, rows


def _id_column(known: _Names, names: list[str], rows: list[Row]) -> int:
    """Of the columns that could identify, the one that names the most nodes."""
    plain = [folded(name) for name in names]
    options = [plain.index(name) for name in _ID_NAMES if name in plain]
    if names[0] or not options:  # a first column with no name only counts the rows
        options.append(0)
    found = [{known.find(_cell(c, i)) for _, c in rows} - {None} for i in options]
    return options[found.index(max(found, key=len))]


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""

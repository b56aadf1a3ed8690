"""Give a graph's nodes the attributes in a table."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..._support.checks import counted, some
from .._contents import Contents
from .._options import Options
from .._source import shown
from .attributes import typed_column
from .cells import NO_VALUE, as_cell, is_number, tidy, unguarded, whole
from .column_names import folded, has_all, locate, named
from .header import Headed, find_header, without_notes
from .table import Table

_ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label")
_OPTION = "node_columns (--node-columns)"

Nodes = list[str | None]  # each row's node, if it has one


def join_nodes(graph: Contents, table: Table, options: Options) -> Contents:
    """Add the attributes, and report the nodes that only one of the two has."""
    source, aliases = table.source, _aliases(graph)
    known = _Names([*aliases, *graph.nodes], options.exact_names)
    headed = _with_header(table, options, known).reported()
    body = without_notes(headed.body)
    key, attributes = _columns(headed, options, known)
    nodes = known.in_column(body, key)
    if aliases:
        nodes = _by_id_or_name(aliases, replace(headed, body=body), options, key)
    if not (listed := set(nodes) - {None}):
        raise source.error(
            f"no id in column {key} ({some(body.texts(body.column(key)[:3]))}) is a "
            f"node ({some(graph.nodes, 3)}). Choose the id column in {_OPTION}."
        )
    source.check_size(n_items=len(body) * len(attributes))
    _require_one_row_each(body, nodes, attributes.values())
    node_data = {node: dict(data) for node, data in graph.node_data.items()}
    for name, index in attributes.items():
        values = typed_column(body, index, name, options)
        for node, value in zip(nodes, values, strict=True):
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


class _Names:
    """Finds the node that a cell names."""

    def __init__(self, nodes: list[str], exact: bool) -> None:
        self._exact = exact
        self._nodes = {} if exact else {whole(node): node for node in nodes}
        self._nodes.update(zip(nodes, nodes, strict=True))

    def find(self, cell: str) -> str | None:
        if cell in NO_VALUE:
            return None
        forms = unguarded(cell), cell, tidy(cell), cell if self._exact else whole(cell)
        return next((self._nodes[s] for s in forms if s in self._nodes), None)

    def in_column(self, body: Table, index: int) -> Nodes:
        return list(map(self.find, body.texts(body.column(index))))


def _count(nodes: Nodes) -> int:
    return len(set(nodes) - {None})


def _with_header(table: Table, options: Options, known: _Names) -> Headed:
    """A first row that starts with a node is no header, and one of words alone is."""
    wanted = named((options.node_columns or {}).values())

    def is_header(cells: list[str]) -> bool:
        if wanted:
            return has_all(wanted, cells)
        is_a_node = bool(cells) and known.find(cells[0]) is not None
        cells = cells[:1] if is_a_node else cells
        return any(folded(cell) in (*_ID_NAMES, "index") for cell in cells)

    plain = Options(missing=options.missing)
    headed = find_header(table, plain, is_header)
    first = table.row(headed.n_titles)
    if headed.is_guessed and known.find(first[0]) is not None:
        return find_header(table, replace(plain, header=False))
    is_words = not any(map(is_number, first)) and known.find(first[0]) is None
    if not headed.names and is_words and not options.node_columns:
        headed = find_header(table, replace(plain, header=True))
        table.source.notice(
            f"took {table.quote(headed.n_titles)} as the header. If there is none, "
            f"name the columns by position in {_OPTION}.",
            int(table.lines[headed.n_titles]),
        )
    return headed


def _columns(
    headed: Headed, options: Options, known: _Names
) -> tuple[int, dict[str, int]]:
    """The column of ids, and each attribute's column."""
    body, chosen = headed.body, options.node_columns or {}
    attributes = {
        name: locate(body.source, column, headed.titles, _OPTION)
        for name, column in chosen.items()
    }
    key = attributes.pop("id", 0)
    if "id" not in chosen and headed.names:
        # Of the columns that could identify, the one that names the most nodes.
        plain = [folded(name) for name in headed.names]
        candidates = [plain.index(name) for name in _ID_NAMES if name in plain]
        if plain[0] or not candidates:  # a first column with no name counts the rows
            candidates.append(0)
        key = max(candidates, key=lambda i: _count(known.in_column(body, i)))
    if chosen:
        return key, attributes
    names = headed.names or [f"column_{i}" for i in range(body.lengths[0])]
    fault = f"{body.widths.max()} cells where {len(names)} are expected"
    cure = f"Quote text that holds the delimiter, or pick the columns in {_OPTION}."
    body.require(body.widths <= len(names), fault, cure)
    for index, name in enumerate(map(unguarded, names)):
        if index != key and name:
            attributes[f"{name}_{index}" if name in attributes else name] = index
    return key, attributes


def _require_one_row_each(body: Table, nodes: Nodes, columns: Iterable[int]) -> None:
    """Refuse two rows for one node, unless they say the same."""
    first_rows: dict[str | None, int] = {}
    first = np.array([first_rows.setdefault(node, i) for i, node in enumerate(nodes)])
    is_listed = np.array([node is not None for node in nodes])
    for codes in map(body.column, columns):
        for row in np.flatnonzero((codes != codes[first]) & is_listed).tolist():
            raise body.source.error(
                f"node {shown(str(nodes[row]))} has other values on line "
                f"{body.lines[first[row]]}. Keep one row, or choose another id column "
                f"in {_OPTION}.",
                int(body.lines[row]),
            )


def _aliases(graph: Contents) -> dict[str, str]:
    """The node for each `name` attribute, if all have their own, as from igraph."""
    if len(graph.node_data) < len(graph.nodes):
        return {}
    names = [as_cell(graph.node_data.get(n, {}).get("name")) for n in graph.nodes]
    aliases = dict(zip(names, graph.nodes, strict=True))
    return aliases if len(aliases) == len(names) and "" not in aliases else {}


def _by_id_or_name(
    aliases: dict[str, str], headed: Headed, options: Options, key: int
) -> Nodes:
    """Each row's node, where nodes have both an id and a name."""
    body, plain = headed.body, [folded(name) for name in headed.names]
    by_id = _Names(list(aliases.values()), options.exact_names).in_column(body, key)
    names = _Names(list(aliases), options.exact_names)

    def named_in(column: int) -> Nodes:
        return [aliases.get(name or "") for name in names.in_column(body, column)]

    # A column of names beside the ids settles what those are.
    column = plain.index("name") if "name" in plain else key
    is_chosen = "id" in (options.node_columns or ()) and named_in(column) != by_id
    if is_chosen or _count(named_in(column)) < _count(by_id):
        column = key
    by_name = named_in(column)
    if by_name == by_id or not _count(by_name):
        return by_id
    if _count(by_name) == _count(by_id) and plain[column : column + 1] != ["name"]:
        raise body.source.error(
            f"column {key} fits both the nodes' ids and their attribute 'name', which "
            "disagree. If it holds the names, head it 'name'. If it holds the ids, add "
            "a column 'name' with the names."
        )
    if _count(by_name) < _count(by_id):
        how = "to the nodes' ids, and not to their names"
        body.source.notice(f"matched column {key} {how}.")
        return by_id
    how = "to the nodes' attribute 'name', and not to their ids"
    body.source.notice(f"matched column {column} {how}.")
    return by_name

"""Write a result onto the user's graph, in types that every file format holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from .._intake.labels import Labelled
from .._intake.network import is_igraph
from .._intake.read import positions_in

Plain = int | float | str

# All that any result writes. What one does not write, it clears, so that a graph never
# holds parts of two results under one prefix.
_NODE_NAMES = ("group", "role", "margin", "agreement")
_GRAPH_NAMES = ("score", "pvalue", "null", "pattern", "seed", "weight")


def write_attributes(
    graph: Any,
    found: Labelled,
    columns: Mapping[str, Sequence[Plain]],
    summary: Mapping[str, Plain],
    prefix: str,
) -> None:
    if not isinstance(prefix, str) or not prefix:
        raise ValueError(f"prefix must be a word such as 'zmod', not {prefix!r}.")
    if isinstance(graph, nx.Graph):
        _to_networkx(graph, positions_in(graph, found).tolist(), columns, prefix)
        holder, present = graph.graph, list(graph.graph)
    elif is_igraph(graph):
        _to_igraph(graph, positions_in(graph, found).tolist(), columns, prefix)
        holder, present = graph, graph.attributes()
    else:
        raise TypeError(
            "Only a networkx or igraph graph can hold attributes, not "
            f"{type(graph).__name__}. Use node_attributes() or to_pandas()."
        )
    for name in _GRAPH_NAMES:
        if name in summary:
            holder[f"{prefix}_{name}"] = summary[name]
        elif f"{prefix}_{name}" in present:
            del holder[f"{prefix}_{name}"]


def _to_networkx(
    graph: nx.Graph,
    positions: list[int],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    rows = list(graph.nodes.values())
    for name in _NODE_NAMES:
        key = f"{prefix}_{name}"
        for data in rows:
            data.pop(key, None)
        for position, value in zip(positions, columns.get(name, ()), strict=False):
            rows[position][key] = value
    nx._clear_cache(graph)


def _to_igraph(
    graph: Any,
    positions: list[int],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    for name in _NODE_NAMES:
        key = f"{prefix}_{name}"
        if key in graph.vs.attributes():
            del graph.vs[key]
        if name in columns:
            graph.vs[positions][key] = list(columns[name])

"""Write a result onto the user's graph, in types that every file format holds."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._intake.network import is_igraph
from .._support.checks import counted, some

Plain = int | float | str

# All that any result writes. What one does not write, it clears, so that a graph never
# holds parts of two results under one prefix.
_NODE_NAMES = ("group", "role", "margin", "agreement")
_GRAPH_NAMES = ("score", "pvalue", "null", "pattern", "seed")


def write_attributes(
    graph: Any,
    nodes: Sequence[Hashable],
    columns: Mapping[str, Sequence[Plain]],
    summary: Mapping[str, Plain],
    prefix: str,
) -> None:
    if not isinstance(prefix, str) or not prefix:
        raise ValueError(f"prefix must be a word such as 'zmod', not {prefix!r}.")
    if isinstance(graph, nx.Graph):
        _to_networkx(graph, nodes, columns, prefix)
        holder, present = graph.graph, list(graph.graph)
    elif is_igraph(graph):
        _to_igraph(graph, nodes, columns, prefix)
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
    nodes: Sequence[Hashable],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    if missing := [node for node in nodes if node not in graph]:
        raise ValueError(
            f"The graph lacks {counted(len(missing), 'node')} of the result: "
            f"{some(missing)}. Annotate the graph that was tested."
        )
    for name in _NODE_NAMES:
        key = f"{prefix}_{name}"
        for data in graph.nodes.values():
            data.pop(key, None)
        if name in columns:
            nx.set_node_attributes(
                graph, dict(zip(nodes, columns[name], strict=True)), key
            )


def _to_igraph(
    graph: Any,
    nodes: Sequence[Hashable],
    columns: Mapping[str, Sequence[Plain]],
    prefix: str,
) -> None:
    if list(nodes) != list(range(graph.vcount())):
        raise ValueError(
            f"The result's {len(nodes):,} nodes are not this graph's "
            f"{graph.vcount():,} vertices. Annotate the graph that was tested."
        )
    for name in _NODE_NAMES:
        key = f"{prefix}_{name}"
        if name in columns:
            graph.vs[key] = list(columns[name])
        elif key in graph.vs.attributes():
            del graph.vs[key]

"""Make one simple undirected graph of what any format holds."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import networkx as nx

from .._support.checks import counted
from ._source import Source

Node = tuple[str, dict[str, Any]]
Edge = tuple[str, str, dict[str, Any]]


def simple_graph(
    nodes: Iterable[Node], edges: Iterable[Edge]
) -> tuple[nx.Graph, int, int]:
    """The graph, and the numbers of loops and of repeats that it leaves out."""
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    n_loops = n_links = 0

    def links() -> Iterator[Edge]:
        nonlocal n_loops, n_links
        for edge in edges:
            if edge[0] == edge[1]:
                n_loops += 1
                graph.add_node(edge[0])
            else:
                n_links += 1
                yield edge

    graph.add_edges_from(links())
    return graph, n_loops, n_links - graph.number_of_edges()


def report_changes(
    source: Source, directed: bool, n_loops: int, n_repeats: int
) -> None:
    changes = []
    if directed:
        changes.append("made the directed graph undirected")
    if n_loops:
        changes.append(f"left out {counted(n_loops, 'self-loop')}")
    if n_repeats:
        changes.append(f"merged {counted(n_repeats, 'repeated or reversed edge')}")
    if changes:
        source.notice("; ".join(changes) + ".")


def node_names(source: Source, labels: Mapping[Any, Any]) -> dict[Any, str]:
    """Name nodes by their labels if those tell them apart, or else by their ids."""
    names = {key: str(label) for key, label in labels.items() if label is not None}
    if len(set(names.values())) == len(labels):
        return names
    if names:
        source.notice(
            "labels are repeated or missing, so nodes are named by their ids."
        )
    return {key: str(key) for key in labels}


def lift_position(data: dict[str, Any], position: Any) -> bool:
    """Copy a drawing's coordinates to plain `x` and `y`, unless those are taken."""
    try:
        plain = {axis: float(position[axis]) for axis in "xy"}
    except (KeyError, TypeError, ValueError, OverflowError):
        return False
    if position is not data and any(data.get(a, plain[a]) != plain[a] for a in "xy"):
        return False
    data.update(plain)
    return True

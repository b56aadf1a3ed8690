"""From arrays back to a graph of the user's library."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._support.arrays import Ints
from .network import Library


def build_graph(
    nodes: Sequence[Hashable],
    edges: Ints,
    library: Library,
    attributes: Mapping[str, Sequence[Any]],
    directed: bool = False,
    edge_attributes: Mapping[str, Sequence[Any]] | None = None,
) -> Any:
    """Make an igraph graph for igraph users, and a networkx graph for all others."""
    on_edges = dict(edge_attributes or {})
    if library == "igraph":
        import igraph

        return igraph.Graph(
            n=len(nodes),
            edges=edges.tolist(),
            directed=directed,
            vertex_attrs={name: list(values) for name, values in attributes.items()},
            edge_attrs=on_edges,
        )
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(
        (node, {name: values[i] for name, values in attributes.items()})
        for i, node in enumerate(nodes)
    )
    graph.add_edges_from(
        (nodes[u], nodes[v], dict(zip(on_edges, values, strict=True)))
        for u, v, *values in zip(*edges.T.tolist(), *on_edges.values(), strict=True)
    )
    return graph

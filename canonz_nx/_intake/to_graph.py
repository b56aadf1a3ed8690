"""From arrays back to a graph of the user's library."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._support.arrays import Ints
from .network import Library, Network, is_igraph


def build_graph(
    nodes: Sequence[Hashable],
    edges: Ints,
    library: Library,
    attributes: Mapping[Any, Sequence[Any]],
    directed: bool = False,
    edge_attributes: Mapping[Any, Sequence[Any]] | None = None,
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


def users_graph(network: Network) -> Any:
    """A copy of the user's graph. A matrix or a table becomes a networkx graph."""
    if network.library in ("networkx", "igraph"):
        return network.source.copy()
    on_nodes = {name: network.attribute(name) for name in network.attribute_names()}
    weights = network.weights
    on_edges = {} if weights is None else {network.weight: weights.tolist()}
    return build_graph(
        network.nodes, network.edges, "networkx", on_nodes, network.directed, on_edges
    )


def induced_graph(graph: Any, members: Ints) -> Any:
    """A new graph on the nodes at these rising positions, with all attributes."""
    if is_igraph(graph):
        return graph.induced_subgraph(members.tolist())
    # networkx's own subgraph takes its order from a set, which varies between runs.
    nodes = list(graph)
    part = graph.__class__()
    part.graph.update(graph.graph)
    part.add_nodes_from((nodes[i], graph.nodes[nodes[i]]) for i in members.tolist())
    options = {"keys": True} if graph.is_multigraph() else {}
    edges = graph.edges(list(part), data=True, **options)
    part.add_edges_from(edge for edge in edges if edge[1] in part)
    return part

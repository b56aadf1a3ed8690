"""Read a networkx graph."""

from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .._support.arrays import Ints
from .edges import DirectedGraphError, check_size, simple_edges, to_array
from .network import Network


def from_networkx(graph: nx.Graph) -> Network:
    if graph.is_directed():
        raise DirectedGraphError(
            "The graph is directed, and the test is for undirected graphs. "
            "Pass G.to_undirected()."
        )
    nodes = list(graph)
    position = {node: i for i, node in enumerate(nodes)}
    adjacency = dict(graph.adjacency())
    rows = [adjacency[node] for node in nodes]
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    n_ends = int(lengths.sum())
    check_size(len(nodes), n_ends // 2)
    tails = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)
    heads = to_array(map(position.__getitem__, chain.from_iterable(rows)), n_ends)
    once = tails <= heads
    tails, heads = tails[once], heads[once]
    data: Any = chain.from_iterable(row.values() for row in rows)
    if graph.is_multigraph():
        bundles = list(data)
        copies = np.fromiter(map(len, bundles), np.int64, n_ends)[once]
        tails, heads = np.repeat(tails, copies), np.repeat(heads, copies)
        data = chain.from_iterable(bundle.values() for bundle in bundles)
    weighted = any("weight" in attributes for attributes in filter(None, data))
    edges = simple_edges(len(nodes), tails, heads)
    return Network(nodes, edges, "networkx", weighted, graph)


def networkx_edges(graph: nx.Graph) -> Ints:
    """The two ends of each edge, as positions in the node order."""
    position = {node: i for i, node in enumerate(graph)}
    ends = map(position.__getitem__, chain.from_iterable(graph.edges()))
    return to_array(ends, 2 * graph.number_of_edges()).reshape(-1, 2)

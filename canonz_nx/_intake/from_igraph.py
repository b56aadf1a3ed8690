"""Read an igraph graph."""

from itertools import chain
from typing import Any

from .._support.arrays import Ints
from .edges import DirectedGraphError, check_size, simple_edges, to_array
from .network import Network


def from_igraph(graph: Any) -> Network:
    if graph.is_directed():
        raise DirectedGraphError(
            "The graph is directed, and the test is for undirected graphs. "
            "Pass g.as_undirected()."
        )
    n_nodes = graph.vcount()
    check_size(n_nodes, graph.ecount())
    edges = simple_edges(n_nodes, *igraph_edges(graph).T)
    return Network(range(n_nodes), edges, "igraph", graph.is_weighted(), graph)


def igraph_edges(graph: Any) -> Ints:
    """The two ends of each edge, as igraph holds them."""
    ends = to_array(chain.from_iterable(graph.get_edgelist()), 2 * graph.ecount())
    return ends.reshape(-1, 2)

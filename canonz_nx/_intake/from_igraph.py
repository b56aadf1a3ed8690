"""Read an igraph graph."""

from itertools import chain
from typing import Any

from .edges import DirectedGraphError, check_size, simple_edges, to_array
from .network import Network


def from_igraph(graph: Any) -> Network:
    if graph.is_directed():
        raise DirectedGraphError(
            "The graph is directed, and the test is for undirected graphs. "
            "Pass g.as_undirected()."
        )
    n_nodes, n_edges = graph.vcount(), graph.ecount()
    check_size(n_nodes, n_edges)
    ends = to_array(chain.from_iterable(graph.get_edgelist()), 2 * n_edges)
    edges = simple_edges(n_nodes, ends[0::2], ends[1::2])
    return Network(range(n_nodes), edges, "igraph", graph.is_weighted(), graph)

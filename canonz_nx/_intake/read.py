"""Check the user's graph once, whatever its kind."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .from_igraph import from_igraph, igraph_edges
from .from_matrix import from_matrix
from .from_networkx import from_networkx, networkx_edges
from .identity import Identity
from .labels import Labelled
from .measurements import Measurements
from .network import Network, is_igraph
from .signs import negative_weights
from .weights import check_weight_name


def read_network(graph: Any, weight: Hashable = None, signed: bool = False) -> Network:
    """Read a networkx graph, an igraph graph, an adjacency matrix or a DataFrame.

    Negative weights are refused unless the caller takes `signed` graphs.
    """
    check_weight_name(weight)
    network = _read(graph, weight)
    if network.first_negative and not signed:
        raise negative_weights(network)
    return network


def _read(graph: Any, weight: Hashable) -> Network:
    """The network of any kind of `graph` that we take, or an error with its cure."""
    if isinstance(graph, Network):  # which was read with its weights, or without
        return graph
    if isinstance(graph, nx.Graph):
        return from_networkx(graph, weight)
    if is_igraph(graph):
        return from_igraph(graph, weight)
    if isinstance(graph, np.ndarray) or sparse.issparse(graph):
        return from_matrix(graph, weight)
    # The readers are loaded only for a table.
    from ..files._formats.frame import is_frame
    from .from_table import from_table

    if is_frame(graph):
        return from_table(graph, weight)
    cure = "use to_pandas()" if hasattr(graph, "to_pandas") else "use read_graph(path)"
    if hasattr(type(graph), "collect"):
        cure = "use collect()"
    if isinstance(graph, Measurements):
        cure = "use neighbor_graph(points). For series, name the null 'correlations'"
    if isinstance(graph, list | tuple | set):
        cure = "use nx.Graph(edges), or np.array(rows) for a matrix"
    raise TypeError(
        "Expected a networkx graph, an igraph graph, a NumPy or SciPy adjacency matrix "
        f"or a DataFrame, not {type(graph).__name__}. To get one, {cure}."
    )


def positions_in(graph: Any, found: Labelled) -> np.ndarray:
    """Where a result's nodes lie in a networkx or igraph graph of any kind."""
    if is_igraph(graph):
        identity, edges = Identity.of_igraph(graph), partial(igraph_edges, graph)
    else:
        identity, edges = Identity(list(graph)), partial(networkx_edges, graph)
    return identity.match(found.identity, found.edges, edges, "The result")

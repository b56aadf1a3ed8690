"""Build a graph from points."""

from typing import Any

import networkx as nx
from scipy import sparse

from ._intake.points import METRICS, checked_points, neighbor_network
from ._support.checks import one_of
from ._support.memory import require_memory

_BYTES_A_CHOICE = 250  # in a networkx graph


def neighbor_graph(X: Any, k: int = 15, metric: str = "euclidean") -> nx.Graph:
    """Join each point to its `k` nearest neighbours.

    Such a graph has communities even for one cloud of points, so test it under the
    null ``"points"``. Among more than 20,000 points with more than six dense columns,
    the search is approximate.

    Parameters
    ----------
    X : array_like, sparse matrix, DataFrame or path
        A row for each point, in columns of comparable scale. Not coordinates from UMAP
        or t-SNE, which invent gaps. To choose among columns, pass it through
        `read_points`.
    k : int
        With no more than `k` other points, all are joined.
    metric : {"euclidean", "cosine"}

    Returns
    -------
    networkx.Graph
        Its nodes are a DataFrame's index, or else the rows' numbers. Each has its
        point as ``pos``, and the graph has the ``metric``.

    Examples
    --------
    >>> G = neighbor_graph([[0, 0], [0, 1], [5, 0], [5, 1]], k=1)
    >>> list(G.edges), G.nodes[2]["pos"].tolist()
    ([(0, 1), (2, 3)], [5.0, 0.0])
    """
    one_of("metric", metric, METRICS)
    points = checked_points(X, "X")
    nodes, values = points.rows, points.values.copy()
    if isinstance(k, int):
        need = _BYTES_A_CHOICE * len(nodes) * min(k, len(nodes))
        require_memory(need, "The graph of neighbours", "Lower k, or take a sample.")
    edges = neighbor_network(points, k, metric).edges
    rows = (
        (values[[i]] for i in range(len(nodes))) if sparse.issparse(values) else values
    )
    graph = nx.Graph(metric=metric)
    graph.add_nodes_from((v, {"pos": row}) for v, row in zip(nodes, rows, strict=True))
    names = list(nodes)
    tails, heads = (map(names.__getitem__, ends) for ends in edges.T.tolist())
    graph.add_edges_from(zip(tails, heads, strict=True))
    return graph
